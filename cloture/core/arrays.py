"""The array types of the formulas, and the arithmetic that several subjects share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]


def divide(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """top / bottom, and `otherwise` where bottom is zero."""
    above, below = np.broadcast_arrays(np.asarray(top, float), np.asarray(bottom, float))
    return np.divide(above, below, out=np.full(above.shape, otherwise), where=below != 0)


def sliced(values: ArrayLike, bands: Sequence[tuple[float, float]]) -> Floats:
    """The sum over (threshold, weight) bands of weight × the slice of the value between that threshold and the next."""
    starts, weights = np.array(bands).T
    return (np.clip(np.asarray(values, float)[..., None] - starts, 0, np.diff(starts, append=np.inf)) * weights).sum(-1)
