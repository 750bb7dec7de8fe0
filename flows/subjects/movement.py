from flows.context import Close


def explain_change(close: Close) -> None:
    pass
