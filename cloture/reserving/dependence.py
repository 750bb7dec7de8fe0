"""Lines added together under stated correlations."""

from __future__ import annotations

from collections.abc import Mapping
from math import fsum

import numpy as np

from cloture.core.arrays import Floats, Integers
from cloture.core.errors import SettingsError

_SMALL = 0.05


def are_small(lacking: Mapping[str, float], company: Mapping[str, float]) -> bool:
    """Whether the lines with no distribution hold so little of the company's amounts that it may still have one."""
    return fsum(map(abs, lacking.values())) <= _SMALL * fsum(map(abs, company.values()))


def square_root(correlation: Floats) -> Floats:
    """The symmetric root of a correlation matrix, which may be singular (a correlation of 1) but not impossible."""
    values, vectors = np.linalg.eigh(correlation)
    if values.min() < -1e-9:
        raise SettingsError(
            "closing.toml, reserving.correlations: these correlations cannot all hold at once (the matrix is not "
            "positive semi-definite). Bring the most extreme ones closer to the others."
        )
    return vectors * np.sqrt(np.where(values > 1e-12, values, 0.0)) @ vectors.T


def pairing(draws: Floats, correlation: Floats, normals: Floats) -> Integers:
    """The order in which to take each line's draws so that their ranks are those of correlated normals.

    This is a Gaussian copula (Iman and Conover 1982): each line keeps its own distribution, and extremes are no
    more dependent than the correlation makes them. `draws` and the independent `normals` are (lines, draws).
    """
    order = np.empty(draws.shape, np.int64)
    places = np.argsort(square_root(correlation) @ normals, axis=1, kind="stable")
    np.put_along_axis(order, places, np.argsort(draws, axis=1, kind="stable"), axis=1)
    return order


def combined_error(errors: Floats, correlation: Floats) -> float:
    """√(eᵀ ρ e)."""
    return float(np.sqrt(max(float(errors @ correlation @ errors), 0.0)))


def tail_value(draws: Floats, level: float) -> float:
    """TVaR: the mean of the worst (1 − level) of the draws."""
    count = max(round((1 - level) * len(draws)), 1)
    return float(np.sort(draws)[-count:].mean())
