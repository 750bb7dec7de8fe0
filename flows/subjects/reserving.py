from flows.context import Close


def reserve(close: Close) -> None:
    pass
