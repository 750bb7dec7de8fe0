"""The London chain."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.reserving.factors import Development


@dataclass(frozen=True, eq=False)
class London:
    """`through_origin` flags the steps with too few distinct points for a line, which keep their factor."""

    slopes: Floats
    intercepts: Floats
    through_origin: Flags
    ultimate: Floats


def london_chain(development: Development, occurred: Floats) -> London:
    """C(j + 1) = f(j) × C(j) + a(j), by least squares on the ratios used (Benjamin and Eagles).

    The line passes exactly through two points, so the oldest steps can be wild.
    """
    triangle, used = development.triangle, development.used
    x, y = (np.where(used, cells, 0.0) for cells in (triangle.values[:, :-1], triangle.values[:, 1:]))
    mean_x, mean_y = divide(x.sum(axis=0), used.sum(axis=0)), divide(y.sum(axis=0), used.sum(axis=0))
    gap = (x - mean_x) * used
    spread = (gap**2).sum(axis=0)
    flat = spread <= 1e-18 * (x**2).sum(axis=0)
    slopes = np.where(flat, development.factors, divide((gap * (y - mean_y)).sum(axis=0), spread))
    intercepts = np.where(flat, 0.0, mean_y - slopes * mean_x)
    amounts = triangle.latest
    for column, (slope, intercept) in enumerate(zip(slopes, intercepts, strict=True)):
        amounts = np.where(triangle.latest_column <= column, slope * amounts + intercept, amounts)
    return London(slopes, intercepts, flat, occurred * amounts * development.tail)
