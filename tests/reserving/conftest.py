import pandas as pd
import pytest


@pytest.fixture(scope="session")
def classic(shared):
    """A published triangle by name, with one cell a row."""
    return lambda name: pd.read_csv(shared / "data" / "triangles" / f"{name}.csv")


@pytest.fixture(scope="session")
def book_2008(shared):
    """The 2008 book's paid, incurred and count triangles, and its printed reserves."""
    folder = shared / "reference"
    paid, counts, printed = (
        pd.read_csv(folder / f"wc2008_{name}.csv", index_col=0)
        for name in ("paid_cumulative", "reported_counts", "reserves")
    )
    latest = paid.notna() & paid.shift(-1, axis=1).isna()
    incurred = paid.where(latest).add(printed["case_plus_late"].iloc[:-1].to_numpy(), axis=0)
    return paid, incurred, counts, printed
