"""The funds that the assets are invested in, and their fit from prices."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.life.history import Steps

Kind = Literal["equity", "bond", "zero_coupon"]


@dataclass(frozen=True)
class AssetClass:
    """A year's gross return is its expected one times exp(σZ − σ²/2). In the real world, that expected return is

    - `equity`: exp(drift), so that its price is a geometric Brownian motion;
    - `bond`: 1 + the yield at `maturity` when the year starts + `spread`, whatever rates then do;
    - `zero_coupon`: that of a bond of `maturity` sold a year later, plus `spread`. It gains when rates fall.
    """

    name: str
    weight: float
    kind: Kind = "equity"
    drift: float = 0.0
    volatility: float = 0.0
    maturity: int = 1
    spread: float = 0.0


def fit_brownian(steps: Steps) -> tuple[float, float]:
    """μ and σ of dS = μ S dt + σ S dW: σ² = variance of log returns / Δ, and μ = their mean / Δ + σ² / 2."""
    returns = np.log(steps.after / steps.before)
    variance = float(returns.var(ddof=1)) / steps.years
    return float(returns.mean()) / steps.years + variance / 2, variance**0.5


def cholesky(correlations: Floats) -> Floats:
    try:
        return np.asarray(np.linalg.cholesky(correlations), float)
    except np.linalg.LinAlgError:
        raise SettingsError(
            "closing.toml, life.correlations: the matrix of the given and fitted correlations is not positive "
            "definite. Bring them closer to zero, or merge the funds that move as one."
        ) from None
