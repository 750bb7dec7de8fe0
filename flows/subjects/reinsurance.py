from flows.context import Close


def cede(close: Close) -> None:
    pass


def price(close: Close) -> None:
    pass
