"""From months to quarters or years, with the ages kept on the valuation date."""

from __future__ import annotations

import numpy as np

from cloture.core.arrays import Floats, Integers
from cloture.core.errors import SettingsError
from cloture.triangles.origins import dated, label_of
from cloture.triangles.triangle import Triangle


def regrain(triangle: Triangle, period: int, year_end: int = 12) -> Triangle:
    """Origins and steps of `period` months. At a May close, years have ages 5, 17, 29 whatever the route taken.

    A cell is unknown as soon as one of its parts is. `year_end` is the last month of the fiscal year.
    """
    labels, group, offset = group_origins(triangle, period, year_end)
    valuation_age = np.zeros(len(labels), np.int64)
    valuation_age[group] = triangle.valuation_age + offset
    ages = np.arange((valuation_age.min() - 1) % period + 1, valuation_age.max() + 1, period)
    values = np.zeros((len(labels), len(ages)))
    for column, age in enumerate(ages):
        np.add.at(values[:, column], group, triangle.at(triangle.origins, age - offset))
    values[ages > valuation_age[:, None]] = np.nan
    return Triangle(labels, tuple(ages.tolist()), values, period)


def sum_by_group(triangle: Triangle, amounts: Floats, period: int, year_end: int = 12) -> Floats:
    """Amounts by origin, added up for the origins of `regrain`."""
    return np.bincount(group_origins(triangle, period, year_end)[1], amounts).astype(float)


def group_origins(triangle: Triangle, period: int, year_end: int = 12) -> tuple[tuple[str, ...], Integers, Integers]:
    """The longer origins' labels, the one that each origin falls in, and the months by which it starts later."""
    if period == triangle.period:
        return triangle.origins, np.arange(len(triangle.origins)), np.zeros(len(triangle.origins), np.int64)
    if period not in (3, 6, 12) or period % triangle.period:
        raise SettingsError(f"Origins of {triangle.period} months cannot be grouped into origins of {period} months.")
    if not all(map(dated, triangle.origins)):
        raise SettingsError("Numbered origins cannot be grouped. Label them as 2021Q2 or 2021-05.")
    fiscal = triangle.starts + (12 - year_end if triangle.period == 1 else 0)  # only months bear calendar labels
    offset = fiscal % period
    starts, group = np.unique(fiscal - offset, return_inverse=True)
    return tuple(label_of(start, period) for start in starts.tolist()), group, offset
