def sample() -> None:
    pass
