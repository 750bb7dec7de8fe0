"""Small triangles for tests to type, and a portfolio whose true reserve is known."""

import numpy as np
import pandas as pd

A = "100,150,165,170 / 110,176,190 / 120,174 / 130"

# The share of a month's accidents paid in each month from their own on.
MONTHLY = np.diff(np.linspace(0, 1, 41) ** 0.6)


def typed(rows, first=2020, ages=None):
    """Cumulative rows, oldest first, separated by `/`; `?` is an unknown cell."""
    cells = [[np.nan if cell.strip() == "?" else float(cell) for cell in row.split(",")] for row in rows.split("/")]
    frame = pd.DataFrame(map(pd.Series, cells), index=range(first, first + len(cells)))
    return frame.set_axis(ages or [12 * (column + 1) for column in frame.columns], axis=1)


def steady(month, years=6, pattern=MONTHLY, each=1000.0):
    """The monthly triangle, at that month of 2025, of a book with the same accidents every month."""
    count = 12 * (years - 1) + month
    row = each * np.cumsum(np.pad(pattern, (0, count)))[:count]
    cells = np.where(np.add.outer(np.arange(count), np.arange(count)) < count, row, np.nan)
    origins = pd.period_range(f"{2026 - years}-01", periods=count, freq="M")
    return pd.DataFrame(cells, origins, np.arange(1, count + 1))


def steady_payments(each=1000.0):
    """What that book will pay in each coming month for its past accidents, at any month end."""
    return each * (1 - np.cumsum(MONTHLY))


def as_extract(frame, line="motor", measure="paid"):
    """A wide triangle in the layout of the `triangles` extract."""
    cells = frame.rename_axis(index="origin", columns="age").stack().dropna().rename("value").reset_index()
    return cells.assign(line=line, measure=measure, origin=cells["origin"].astype(str), value=cells["value"].round(6))
