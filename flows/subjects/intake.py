from flows.context import Close


def load(close: Close) -> None:
    pass
