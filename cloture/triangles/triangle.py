"""A cumulative development triangle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Triangle:
    """Cumulative amounts, origins down (oldest first) and ages across. NaN is an unknown cell; zero is a zero.

    `ages` are months since the start of the origin, aligned on the valuation date: 6, 18, 30 at 30 June.
    `period` is the length of an origin in months.
    """

    origins: tuple[str, ...]
    ages: tuple[int, ...]
    values: NDArray[np.float64]
    period: int = 12
