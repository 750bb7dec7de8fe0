from flows.context import Close


def build_curve(close: Close) -> None:
    pass


def value(close: Close) -> None:
    pass
