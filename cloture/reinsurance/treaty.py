"""The terms of a treaty, apart from any model of the losses."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Flags, Floats, divide

Kind = Literal["quota_share", "surplus", "per_risk", "per_event", "stop_loss"]


def slice_of(amount: ArrayLike, retention: ArrayLike, limit: ArrayLike) -> Floats:
    """min(max(X − retention, 0), limit)."""
    return np.minimum(np.maximum(np.subtract(amount, retention, dtype=float), 0.0), limit)


@dataclass(frozen=True)
class Cover:
    """`limit` in excess of `retention`, with its annual terms.

    `reinstatements` holds the premium rate of each one; None means free and unlimited.
    """

    retention: float = 0.0
    limit: float = inf
    annual_deductible: float = 0.0
    annual_limit: float = inf
    reinstatements: tuple[float, ...] | None = None

    @property
    def capacity(self) -> float:
        """The most that a year can recover: the annual limit, or the limit and its reinstatements if that is less."""
        reinstated = inf if self.reinstatements is None else self.limit * (1 + len(self.reinstatements))
        return min(self.annual_limit, reinstated)

    @property
    def has_annual_terms(self) -> bool:
        return self.annual_deductible > 0 or self.capacity < inf

    @property
    def paid_reinstatements(self) -> list[tuple[float, float, float]]:
        """(rate, start, width) of each slice of a year's recoveries that is reinstated against a premium.

        The last limit of the year's capacity is never reinstated.
        """
        slices = [
            (rate, number * self.limit, min(self.limit, self.capacity - (number + 1) * self.limit))
            for number, rate in enumerate(self.reinstatements or ())
        ]
        return [(rate, start, width) for rate, start, width in slices if rate > 0 and width > 0]

    def per_loss(self, losses: ArrayLike) -> Floats:
        return slice_of(losses, self.retention, self.limit)

    def per_year(self, layer_losses: ArrayLike) -> Floats:
        """The recoveries of a year whose losses to the layer add up to `layer_losses`."""
        return slice_of(layer_losses, self.annual_deductible, self.capacity)

    def reinstated(self, recoveries: ArrayLike) -> Floats:
        """Reinstatement premium per unit of premium: Σ c_k · min(max(R − (k − 1)·limit, 0), limit) / limit.

        Pro rata to the amount, and 100% as to time (Sundt, 1991).
        """
        due = np.zeros(np.shape(recoveries))
        for rate, start, width in self.paid_reinstatements:
            due += rate / self.limit * slice_of(recoveries, start, width)
        return due


@dataclass(frozen=True)
class Sliding:
    """A rate on subject premium that follows the treaty's losses."""

    minimum: float
    maximum: float
    loading: float = 0.0

    def premium(self, losses: ArrayLike, subject_premium: float) -> Floats:
        """(1 + loading) × losses, kept between the minimum and the maximum rate."""
        loaded = (1 + self.loading) * np.asarray(losses, float)
        return np.clip(loaded, self.minimum * subject_premium, self.maximum * subject_premium)


@dataclass(frozen=True)
class Treaty:
    """One set of terms, for the losses occurring from `first_year` to `last_year`.

    Treaties apply by rising `order`, each to what the earlier ones leave; those of one order see the same amounts.
    `cover` slices the loss for a layer, the sum insured for a surplus and the loss ratio for a stop loss.
    `placed` is the part that reinsurers have signed: the company keeps the rest.
    """

    name: str
    kind: Kind
    lines: tuple[str, ...]
    order: int = 0
    cover: Cover = Cover()
    share: float = 1.0
    placed: float = 1.0
    first_year: float = -inf
    last_year: float = inf
    rate: float | None = None
    flat_premium: float | None = None
    sliding: Sliding | None = None
    commission: float = 0.0
    profit_share: float = 0.0
    reinsurer_expenses: float = 0.0

    @property
    def is_layer(self) -> bool:
        return self.kind in ("per_risk", "per_event")

    @property
    def is_proportional(self) -> bool:
        return self.kind in ("quota_share", "surplus")

    @property
    def ties_lines(self) -> bool:
        """Whether what one line cedes or pays depends on the others."""
        shared_premium = self.sliding is not None or self.flat_premium is not None or self.profit_share > 0
        return self.kind in ("per_event", "stop_loss") or self.cover.has_annual_terms or shared_premium

    def in_force(self, years: ArrayLike) -> Flags:
        return (np.asarray(years) >= self.first_year) & (np.asarray(years) <= self.last_year)

    def proportion(self, sum_insured: Floats) -> Floats:
        """The share of each risk that a proportional treaty takes, before placement.

        For a surplus, min(max(SI − retained line, 0), capacity) / SI; nothing where the sum insured is unknown.
        """
        if self.kind == "quota_share":
            return np.full(len(sum_insured), self.share)
        insured = np.nan_to_num(sum_insured)
        return divide(self.cover.per_loss(insured), insured)
