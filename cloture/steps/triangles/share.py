"""The share of an open origin's ultimate that comes from events up to the valuation date."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

PLAUSIBLE_DEPARTURE = 0.1
FEWEST_CLAIMS = 36


def credible_share(prior: float, early: NDArray[np.float64], whole: NDArray[np.float64]) -> float:
    """The earlier origins' share s = Σ early / Σ whole, trusted as far as they agree with one another.

    share = Z·s + (1 − Z)·prior, with Z = t² / (t² + v). v = n/(n − 1) · Σ (early − s·whole)² / (Σ whole)² is the
    variance of a ratio estimate, and t = 10% of min(prior, 1 − prior) is how far seasons or growth plausibly move the
    share (a house choice). Origins that repeat one another give v = 0, so a steady portfolio gets its own share.
    """
    early, whole = early[whole > 0], whole[whole > 0]
    if len(whole) < 2 or not 0 < prior < 1:
        return prior
    observed = early.sum() / whole.sum()
    if not 0 < observed <= 1:
        return prior
    variance = len(whole) / (len(whole) - 1) * np.square(early - observed * whole).sum() / whole.sum() ** 2
    spread = (PLAUSIBLE_DEPARTURE * min(prior, 1 - prior)) ** 2
    return float(prior + spread / (spread + variance) * (observed - prior))
