"""How well forecasts matched their outcomes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cloture.core.arrays import Floats
from cloture.ranges.predictive import LEVELS

_PERCENTS = np.array(LEVELS[:99])


@dataclass(frozen=True)
class Trial:
    """One forecast and what was then paid. `size` is the amount paid at the cut, which scales errors and scores.

    A method that gives no distribution has no `percentile` and no `score`.
    """

    estimate: float
    outcome: float
    size: float
    percentile: float | None = None
    score: float | None = None


def quantile_score(quantiles: Floats, outcome: float) -> float:
    """Twice the mean pinball loss at 1% … 99%, close to the ranked probability score. It is proper: width costs."""
    miss = outcome - quantiles[:99]
    return float(2 * np.maximum(_PERCENTS * miss, (_PERCENTS - 1) * miss).mean())


def kolmogorov_smirnov(percentiles: Floats) -> float:
    """The greatest distance, on either side, between the percentiles' distribution and the uniform."""
    ordered, steps = np.sort(percentiles), np.arange(len(percentiles) + 1) / len(percentiles)
    return float(max((steps[1:] - ordered).max(), (ordered - steps[:-1]).max()))


def record(trials: Sequence[Trial]) -> dict[str, float]:
    """A method's record. Bias and error are over the total paid later, so that large lines weigh more."""
    estimates, outcomes = np.array([(trial.estimate, trial.outcome) for trial in trials]).T
    measures: dict[str, Any] = {"trials": float(len(trials))}
    if paid := np.abs(outcomes).sum():
        measures |= {"bias": (estimates - outcomes).sum() / paid, "error": np.abs(estimates - outcomes).sum() / paid}
    percentiles = np.array([trial.percentile for trial in trials if trial.percentile is not None])
    if len(percentiles):
        measures |= {
            "cover_50": np.mean(np.abs(percentiles - 0.5) <= 0.25),
            "cover_90": np.mean(np.abs(percentiles - 0.5) <= 0.45),
            "above_995": np.mean(percentiles > 0.995),
            "ks": kolmogorov_smirnov(percentiles),
            "ks_critical": 1.358 / (np.sqrt(len(percentiles)) + 0.12 + 0.11 / np.sqrt(len(percentiles))),  # Stephens
            "score": np.mean([trial.score / trial.size for trial in trials if trial.score is not None]),
        }
    return {name: float(value) for name, value in measures.items()}
