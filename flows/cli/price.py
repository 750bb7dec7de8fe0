def price() -> None:
    pass
