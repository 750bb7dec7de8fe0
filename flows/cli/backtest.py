def backtest() -> None:
    pass
