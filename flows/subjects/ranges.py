from flows.context import Close


def estimate_ranges(close: Close) -> None:
    pass
