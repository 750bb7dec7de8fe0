def reserve() -> None:
    pass
