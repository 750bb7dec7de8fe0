from flows.context import Close


def validate(close: Close) -> None:
    pass


def build_triangles(close: Close) -> None:
    pass
