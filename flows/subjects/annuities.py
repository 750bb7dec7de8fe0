from flows.context import Close


def value(close: Close) -> None:
    pass
