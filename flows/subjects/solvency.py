from flows.context import Close


def assess(close: Close) -> None:
    pass
