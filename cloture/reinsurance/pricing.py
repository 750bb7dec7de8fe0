"""The price of a layer without simulation: closed form and fast Fourier transform."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, fsum, inf, sqrt

import numpy as np

from cloture.reinsurance.model import LossModel
from cloture.reinsurance.treaty import Cover

_STEPS = 4096  # of the grid, up to the amount of interest
_NODES = 8 * _STEPS
_TILT = 25.0  # what wraps round the grid is damped by exp(−25)


@dataclass(frozen=True)
class Price:
    """Mean yearly recoveries, and mean reinstatement premium per unit of premium."""

    expected_loss: float
    reinstated: float = 0.0

    @property
    def pure_premium(self) -> float:
        """The premium P that, with its reinstatements, pays for the recoveries: P·(1 + reinstated) = E[R]."""
        return self.expected_loss / (1 + self.reinstated)


def closed_form(models: Sequence[LossModel], cover: Cover) -> float:
    """The mean yearly loss to the layer, before any annual term: Σ λ·∫S from the retention to the top.

    λ counts the losses over the threshold, not over the retention: ∫S already holds the chance of reaching the layer.
    """
    return fsum(float(model.cost(cover.retention, cover.retention + cover.limit)) for model in models)


def fft(models: Sequence[LossModel], cover: Cover) -> Price:
    """The price with annual terms, from the distribution of the year's losses to the layer. Lines are independent."""

    def recoveries(start: float, width: float) -> float:
        low = cover.annual_deductible + start
        return max(_limited_mean(models, cover, low + width) - _limited_mean(models, cover, low), 0.0)

    reinstated = fsum(rate * recoveries(start, width) / cover.limit for rate, start, width in cover.paid_reinstatements)
    return Price(recoveries(0.0, cover.capacity), reinstated)


def _limited_mean(models: Sequence[LossModel], cover: Cover, cap: float) -> float:
    """E[min(S, cap)] for the year's total S.

    Each loss is put on a grid in a way that keeps its mean. Exponential tilting removes the aliasing (Grübel and
    Hermesmeier, 1999). With neither a limit nor a cap, no grid is long enough and the closed form is used.
    """
    cap = min(cap, _out_of_reach(models, cover))
    if cap in (0, inf):
        return closed_form(models, cover) if cap else 0.0
    limit = min(cover.limit, cap)
    step = limit / ceil(_STEPS * limit / cap) if _STEPS * limit >= cap else cap / _STEPS
    edges = cover.retention + np.minimum(step * np.arange(_NODES + 1), limit)
    tilt = np.exp(-_TILT * np.arange(_NODES) / _NODES)
    transform = np.ones(_NODES // 2 + 1, complex)
    for model in models:
        beyond = model.cost(edges[:-1], edges[1:]) / step  # losses a year that pass each node
        exponent = np.fft.rfft(-np.diff(beyond, prepend=0.0) * tilt)  # λ·(φ − 1)
        c = model.contagion
        transform *= np.exp(-np.log1p(-c * exponent) / c if c else exponent)
    nodes = ceil(cap / step)
    survival = 1 - np.cumsum(np.fft.irfft(transform)[:nodes] / tilt[:nodes])
    return float(np.sum(survival * np.clip(cap - step * np.arange(nodes), 0, step)))


def _out_of_reach(models: Sequence[LossModel], cover: Cover) -> float:
    """A yearly total that is as good as never passed."""
    hits = [(model.hits(cover.retention), model.contagion) for model in models]
    spread = sqrt(sum(mean + contagion * mean**2 for mean, contagion in hits))
    clustering = max(contagion * mean for mean, contagion in hits)
    return cover.limit * ceil(sum(mean for mean, _ in hits) + 10 * spread + 20 * clustering + 10)
