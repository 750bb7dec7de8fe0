"""The treaties of `[reinsurance]`, and the checks that a programme holds together."""

from __future__ import annotations

import re
from abc import abstractmethod
from collections.abc import Sequence
from itertools import combinations
from math import fsum, inf
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cloture.core.names import fold
from cloture.settings.base import Amount, Positive, Section, Words

Share = Annotated[float, Field(gt=0, le=1)]
Rate = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=1900, le=2999)]

_STEPS = {"AAA": 0, "AA": 1, "A": 2, "BBB": 3, "BAA": 3, "BB": 4, "BA": 4, "B": 5}
_RATING = re.compile(r"(AAA|AA|A|BBB|BAA|BB|BA|B|CCC|CAA|CC|CA|C|D)[-+−123]?")


class Reinsurer(Section):
    name: Words
    rating: Words | None = Field(default=None, description="On the scale of S&P, Fitch or Moody's")
    credit_step: int | None = Field(default=None, ge=0, le=6, description="Replaces the step that the rating gives")

    @model_validator(mode="after")
    def _rating_is_known(self) -> Self:
        if self.rating and self.credit_step is None and not _RATING.fullmatch(self.rating.upper()):
            raise ValueError(f"rating '{self.rating}' is not like AA-, BBB+ or Baa1. Mend it, or add credit_step")
        return self

    @property
    def step(self) -> int | None:
        found = _RATING.fullmatch((self.rating or "").upper())
        return _STEPS.get(found[1], 6) if found and self.credit_step is None else self.credit_step


class Terms(Section):
    """What every treaty has. Repeat a name with other years when its terms change."""

    name: Words
    lines: tuple[Words, ...] = Field(min_length=1)
    first_year: Year | None = None
    last_year: Year | None = None
    order: int | None = Field(default=None, description="Lower orders apply first")
    reinsurers: dict[Words, Share] = Field(default={}, description="Each reinsurer's share of the treaty")
    commission: Rate = 0.0
    profit_share: Rate = 0.0
    reinsurer_expenses: Rate = Field(default=0.0, description="Taken off the premium before the profit is shared")

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.years[0] > self.years[1]:
            raise ValueError(f"'{self.name}' has its first_year after its last_year. Swap them")
        if len(set(map(fold, self.lines))) < len(self.lines):
            raise ValueError(f"'{self.name}' names a line twice. Remove one")
        if (signed := fsum(self.reinsurers.values())) > 1 + 1e-9:
            raise ValueError(
                f"the reinsurers' shares of '{self.name}' add up to {signed:.2%}. Bring them to 100% or less"
            )
        return self

    @property
    def years(self) -> tuple[float, float]:
        return self.first_year or -inf, self.last_year or inf

    @property
    def stage(self) -> int:
        return self.usual_order if self.order is None else self.order

    @property
    @abstractmethod
    def usual_order(self) -> int:
        """The place of this kind of treaty in a programme."""

    @property
    def band(self) -> tuple[float, float]:
        """The start and the width of the slice that the treaty takes."""
        return 0.0, inf


class QuotaShare(Terms):
    share: Share
    compulsory: bool = Field(default=False, description="A legal cession, which comes before every other treaty")

    @property
    def usual_order(self) -> int:
        return 10 if self.compulsory else 20


class Surplus(Terms):
    retained_line: Positive
    capacity: Positive | None = Field(
        default=None, description="The most sum insured that the treaty takes of one risk"
    )

    @property
    def usual_order(self) -> int:
        return 30

    @property
    def band(self) -> tuple[float, float]:
        return self.retained_line, self.capacity or inf


class SlidingRate(Section):
    minimum: Rate
    maximum: Rate
    loading: Amount = Field(default=0.0, description="The rate is (1 + loading) × ceded incurred / subject premium")

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("the minimum is above the maximum. Swap them")
        return self


class ExcessTerms(Terms):
    retention: Amount
    limit: Positive | None = None
    rate: Rate | None = Field(default=None, description="A fixed rate on subject premium")
    sliding: SlidingRate | None = None
    premium: Amount | None = Field(default=None, description="A flat amount a year, for 100% of the treaty")

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        if sum(term is not None for term in (self.rate, self.sliding, self.premium)) > 1:
            raise ValueError(f"'{self.name}' has more than one of rate, sliding and premium. Keep one")
        return self

    @property
    def band(self) -> tuple[float, float]:
        return self.retention, self.limit or inf


class Layer(ExcessTerms):
    per: Literal["risk", "event"] = "risk"
    annual_deductible: Amount = 0.0
    annual_limit: Positive | None = None
    reinstatements: tuple[Annotated[float, Field(ge=0, le=10)], ...] | None = Field(
        default=None, description="The premium rate of each; left out: free and unlimited"
    )

    @model_validator(mode="after")
    def _can_be_reinstated(self) -> Self:
        if self.reinstatements is not None and self.limit is None:
            raise ValueError(f"'{self.name}' has reinstatements but no limit to reinstate. Add its limit")
        return self

    @property
    def usual_order(self) -> int:
        return 40 if self.per == "risk" else 50


class StopLoss(ExcessTerms):
    """Its retention and limit are loss ratios."""

    @model_validator(mode="after")
    def _in_ratios(self) -> Self:
        if max(self.retention, self.limit or 0) > 10:
            raise ValueError(f"the retention and limit of '{self.name}' are loss ratios. Write 1.1 for 110%")
        return self

    @property
    def usual_order(self) -> int:
        return 60


def check_programme(treaties: Sequence[Terms]) -> None:
    """No loss may be ceded twice."""
    for one, other in combinations(treaties, 2):
        if max(one.years[0], other.years[0]) <= min(one.years[1], other.years[1]):
            _check_pair(one, other)
    quotas = [treaty for treaty in treaties if isinstance(treaty, QuotaShare)]
    for treaty, line in ((quota, name) for quota in quotas for name in quota.lines):
        beside = [
            other
            for other in quotas
            if other.stage == treaty.stage
            and other.years[0] <= treaty.years[0] <= other.years[1]
            and fold(line) in map(fold, other.lines)
        ]
        if (total := fsum(other.share for other in beside)) > 1 + 1e-9:
            names = " and ".join(f"'{other.name}'" for other in beside)
            raise ValueError(f"{names} cede {total:.2%} of {line}. Lower a share, or give one a later order")


def _check_pair(one: Terms, other: Terms) -> None:
    both = f"'{one.name}' and '{other.name}'"
    if fold(one.name) == fold(other.name):
        raise ValueError(f"two treaties named '{one.name}' share a year. Rename one, or set first_year and last_year")
    shared = [line for line in one.lines if fold(line) in map(fold, other.lines)]
    if not shared or one.stage != other.stage:
        return
    if type(one) is not type(other) or getattr(one, "per", None) != getattr(other, "per", None):
        raise ValueError(f"{both} are of different kinds but have the same order on {shared[0]}. Change one's order")
    if isinstance(one, StopLoss) and not len(shared) == len(one.lines) == len(other.lines):
        raise ValueError(f"{both} both cover {shared[0]}, with different lines beside it. Give one a later order")
    low, high = max(one.band[0], other.band[0]), min(sum(one.band), sum(other.band))
    if not isinstance(one, QuotaShare) and low * (1 + 1e-12) < high:
        raise ValueError(
            f"{both} overlap on {shared[0]}, from {low:,.12g} to {high:,.12g}. Start the upper one where the lower "
            "one ends, or set their years"
        )
