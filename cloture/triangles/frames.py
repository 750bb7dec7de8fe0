"""Triangles from pandas tables."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.period import month_of
from cloture.triangles.experience import fill_ages
from cloture.triangles.origins import dated, label_of, start_months
from cloture.triangles.triangle import Triangle

_AGE_COLUMNS = ("age", "dev")


def from_frame(frame: pd.DataFrame) -> Triangle:
    """From origins down and ages across, or from the columns `origin`, `age` (or `dev`) and `value`.

    Ages are months. Ages that run 1, 2, 3 or 0, 1, 2 count periods of the origins' own length.
    """
    if not isinstance(frame, pd.DataFrame):
        raise DataError(f"A triangle is a pandas DataFrame, not a {type(frame).__name__}.")
    wide = _pivoted(frame) if {"origin", "value"} <= set(frame.columns) else frame
    wide = wide.set_index("origin") if "origin" in wide.columns else wide
    try:
        ages, values = np.array([float(age) for age in wide.columns]), wide.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise DataError(f"A triangle has ages for columns and numbers for cells: {error}.") from None
    origins, known = labels_of(wide.index), ~np.isnan(values)
    _check(origins, ages, values)
    period = _period(origins, np.sort(ages))
    if np.array_equal(np.sort(ages) - ages.min(), np.arange(len(ages))) and ages.min() in (0, 1):
        ages = (ages - ages.min() + 1) * period
    rows, columns = np.argsort(start_months(origins, period), kind="stable"), np.argsort(ages)
    columns = columns[: np.flatnonzero(known.any(axis=0)[columns])[-1] + 1]
    ordered = tuple(origins[row] for row in rows)
    if ages.min() <= 0:
        raise DataError("Ages are months since the start of the origin, and must be above zero.")
    return fill_ages(Triangle(ordered, tuple(map(int, ages[columns])), values[np.ix_(rows, columns)], period))


def labels_of(index: pd.Index) -> list[str]:
    """Origins as text: 2021, 2021Q2, 2021-05. Dates are labelled by the months between them."""
    if not isinstance(index, pd.DatetimeIndex):
        return [str(int(label)) if isinstance(label, float) and label.is_integer() else str(label) for label in index]
    months = month_of(index).tolist()
    period = int(np.gcd.reduce([12, *np.diff(sorted(months))]))
    return [label_of(month, period if period in (3, 6, 12) else 1) for month in months]


def looks_cumulative(increments: Triangle) -> bool:
    """Whether supposed increments almost never fall along a row."""
    changes = np.diff(increments.values, axis=1)
    changes = changes[~np.isnan(changes)]
    return len(changes) >= 3 and bool((changes >= 0).mean() >= 0.9) and bool((changes > 0).any())


def _pivoted(frame: pd.DataFrame) -> pd.DataFrame:
    age = next((name for name in _AGE_COLUMNS if name in frame.columns), None)
    if age is None:
        raise DataError("A triangle with one cell a row needs the columns origin, age and value.")
    if (twice := frame.duplicated(["origin", age])).any():
        row = frame[twice].iloc[0]
        raise DataError(f"Origin {row['origin']}, age {row[age]} appears twice. Keep one line and one measure.")
    return frame.pivot(index="origin", columns=age, values="value")


def _check(origins: list[str], ages: np.ndarray, values: np.ndarray) -> None:
    if not values.size:
        raise DataError("The triangle is empty.")
    if len(set(origins)) < len(origins) or len(set(ages)) < len(ages):
        raise DataError("An origin or an age appears twice in the triangle. Keep each once.")
    if not np.isfinite(ages).all() or (ages % 1).any():
        raise DataError("Ages must be whole numbers of months.")
    for problem, rows in (
        ("an infinite amount", np.isinf(values).any(axis=1)),
        ("no amount", np.isnan(values).all(axis=1)),
    ):
        if rows.any():
            raise DataError(f"Origin {origins[np.argmax(rows)]} has {problem}. Mend or drop that row.")
    undated = [origin for origin in origins if not dated(origin)]
    if 0 < len(undated) < len(origins) and not all(origin.isdecimal() for origin in origins):
        raise DataError(f"'{undated[0]}' is not an origin like the others. Drop totals and older origins.")


def _period(origins: list[str], ages: np.ndarray) -> int:
    lengths = {place[1] if (place := dated(origin)) else None for origin in origins}
    if len(lengths - {None}) > 1:
        raise DataError("The origins mix years, quarters or months. Use one length.")
    if None not in lengths:
        return lengths.pop() or 12
    step = int(np.diff(ages).min()) if len(ages) > 1 else 12
    return step if step > 1 else 12
