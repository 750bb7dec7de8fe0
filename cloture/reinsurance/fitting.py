"""Maximum-likelihood fits of large losses and of their number, with the tests and plots that judge them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.reinsurance.severity import GeneralisedPareto, LogNormal, Pareto, Severity

SIGNIFICANCE = 0.05


def fit_pareto(losses: Floats, threshold: float) -> Pareto:
    """α = n / Σ ln(x/t), over the losses strictly above t."""
    above = losses[losses > threshold]
    return Pareto(threshold, float(len(above) / np.log(above / threshold).sum()))


def fit_generalised_pareto(losses: Floats, threshold: float) -> GeneralisedPareto:
    """The shape is kept above −1/2, below which maximum likelihood is not regular (Smith, 1985)."""
    excess = losses[losses > threshold] - threshold
    unit = float(np.median(excess))
    shape, log_scale = _maximise(
        lambda a, b: GeneralisedPareto(0.0, a, np.exp(b)), excess / unit, (0.3, 0.0), ((-0.5, 10), (-20, 20))
    )
    return GeneralisedPareto(threshold, shape, unit * float(np.exp(log_scale)))


def fit_lognormal(losses: Floats, threshold: float) -> LogNormal:
    """The likelihood allows for the cut at the threshold. On Pareto-like losses it has no maximum: σ stops at 10."""
    scaled = losses[losses > threshold] / threshold
    logs = np.log(scaled)
    start = (min(logs.mean() / logs.std(), 50), float(np.clip(np.log(logs.std()), -9, 2)))
    position, log_sigma = _maximise(
        lambda a, b: LogNormal(1.0, a * np.exp(b), np.exp(b)), scaled, start, ((-200, 1000), (-10, np.log(10)))
    )
    sigma = float(np.exp(log_sigma))
    return LogNormal(threshold, position * sigma + float(np.log(threshold)), sigma)


def _maximise(law: Callable[[float, float], Severity], sample: Floats, start: tuple, bounds: tuple) -> list[float]:
    from scipy.optimize import minimize

    def misfit(point: Floats) -> float:
        return min(-float(law(*point).log_density(sample).mean()), 1e9)

    simplex = np.array(start) + np.array([[0, 0], [0.2, 0], [0, 0.2]])
    options = {"xatol": 1e-7, "fatol": 1e-12, "maxiter": 1000, "initial_simplex": simplex}
    return minimize(misfit, start, method="Nelder-Mead", bounds=bounds, options=options).x.tolist()


@dataclass(frozen=True)
class Goodness:
    """`p_value` is the chi-square test's; `distance` is Kolmogorov and Smirnov's."""

    aic: float
    chi_square: float
    degrees: int
    p_value: float
    distance: float


def goodness(law: Severity, sample: Floats) -> Goodness:
    """Chi-square on up to 20 equally likely classes that each expect 5 values, where the sample allows it."""
    from scipy.special import chdtrc

    size, parameters = len(sample), len(fields(law)) - 1
    levels = 1 - law.survival(np.sort(sample))
    classes = max(min(size // 5, 20), parameters + 2)
    observed = np.bincount(np.minimum((levels * classes).astype(int), classes - 1), minlength=classes)
    statistic = float(((observed - size / classes) ** 2).sum() * classes / size)
    degrees, gaps = classes - 1 - parameters, np.arange(1, size + 1) / size - levels
    aic = 2 * parameters - 2 * float(law.log_density(sample).sum())
    distance = float(max(gaps.max(), 1 / size - gaps.min()))
    return Goodness(aic, statistic, degrees, float(chdtrc(degrees, statistic)), distance)


@dataclass(frozen=True)
class CountFit:
    """`rate` is per unit of exposure. `contagion` is 0 for Poisson counts."""

    rate: float
    contagion: float
    chi_square: float
    degrees: int
    p_value: float


def fit_counts(counts: Floats, exposure: Floats) -> CountFit:
    """Poisson, unless the dispersion test Σ (n − m)²/m rejects it at 5%.

    The counts are then negative binomial with variance m + c·m², c being the moment estimate
    (χ² − degrees) / (Σm − Σm²/Σm).
    """
    from scipy.special import chdtrc

    rate = float(counts.sum() / exposure.sum())
    means, degrees = rate * exposure, int((exposure > 0).sum()) - 1
    statistic = float(divide((counts - means) ** 2, means).sum())
    p_value = float(chdtrc(degrees, statistic)) if degrees else np.nan
    spread = means.sum() - (means**2).sum() / means.sum()
    contagion = float((statistic - degrees) / spread) if p_value < SIGNIFICANCE else 0.0
    return CountFit(rate, contagion, statistic, degrees, p_value)


def quantile_pairs(law: Severity, sample: Floats) -> tuple[Floats, Floats]:
    """Fitted and observed quantiles, largest first, at the probabilities i/(n + 1)."""
    return law.exceeded_with(np.arange(1, len(sample) + 1) / (len(sample) + 1)), np.sort(sample)[::-1]


def hill(losses: Floats) -> Floats:
    """Hill's estimates of 1/α for k = 1 … n − 1: the mean of ln(x) over the k largest, less ln of the next."""
    logs = np.log(np.sort(losses)[::-1])
    return np.cumsum(logs)[:-1] / np.arange(1, len(logs)) - logs[1:]


def mean_excess(losses: Floats) -> Floats:
    """The mean excess of the k largest losses over the next, for k = 1 … n − 1."""
    ordered = np.sort(losses)[::-1]
    return np.cumsum(ordered)[:-1] / np.arange(1, len(ordered)) - ordered[1:]
