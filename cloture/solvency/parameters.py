"""The tables of a rule pack. Rates are decimals. Each table carries its source and status."""

from __future__ import annotations

from dataclasses import fields
from itertools import pairwise
from typing import Annotated, Generic, Literal, Self, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

from cloture.core.rules import Rule
from cloture.core.shock import Shock
from cloture.solvency.aggregation import check_correlation


def _rising(points: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if not points or any(one[0] >= other[0] for one, other in pairwise(points)):
        raise ValueError("give at least one row, with first values that rise from row to row")
    return points


def _from_zero(bands: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if _rising(bands)[0][0] != 0:
        raise ValueError("the first band must start at 0")
    return bands


Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
Multiple = Annotated[float, Field(ge=0, le=5)]
ByStep = Annotated[tuple[Share, ...], Field(min_length=7, max_length=7)]
Points = Annotated[tuple[tuple[float, Annotated[float, Field(ge=-1, le=2)]], ...], AfterValidator(_rising)]
Slices = Annotated[tuple[tuple[float, Share], ...], AfterValidator(_from_zero)]
Bands = Annotated[tuple[tuple[float, Share, Share], ...], AfterValidator(_from_zero)]
Matrix = tuple[tuple[float, ...], ...]
Module = Literal["non_life", "health"]
R = TypeVar("R")


class Values(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Table(Values):
    """`rules` is the provenance: several, where a pack amends part of another's table."""

    rules: tuple[Rule, ...]


class Rows(Table, Generic[R]):
    """Named rows that share a source."""

    rows: dict[str, R]


class Correlation(Table):
    risks: tuple[str, ...]
    matrix: Matrix
    matrix_rates_fall: Matrix | None = None

    @model_validator(mode="after")
    def _is_one(self) -> Self:
        check_correlation(self.risks, self.matrix)
        check_correlation(self.risks, self.applicable(rates_fall=True))
        return self

    def applicable(self, rates_fall: bool) -> Matrix:
        return self.matrix_rates_fall if rates_fall and self.matrix_rates_fall is not None else self.matrix


class Factor(Table):
    rate: Share


class Segment(Values):
    premium: Share
    reserve: Share
    non_proportional: Share = 1.0
    regions: bool = True
    history: int = Field(0, ge=0)  # the most years that the company's own premium sigma may use


class PremiumReserve(Table):
    multiple: Positive | None = None  # of sigma; without it, the lognormal quantile
    level: Annotated[float, Field(gt=0.5, lt=1)] = 0.995
    correlation: Share
    regional_relief: Share = 0.0
    written_uplift: Positive | None = None  # with it, the volume also looks at written premiums


class Cover(Table):
    required: bool


class Credibility(Table):
    weights: dict[int, tuple[Share, ...]]  # by the segment's `history`, then by years held


class Scenario(Values):
    """A life shock, and the risk that it measures. A risk with several takes the worst."""

    risk: str
    mortality: Positive = 1.0
    first_year_mortality: Share = 0.0
    revision: Share = 0.0
    expense: Share = 0.0
    expense_inflation: Share = 0.0
    lapse: Annotated[float, Field(ge=0)] = 1.0
    lapse_fall_cap: Share = 1.0
    mass_lapse: Share = 0.0

    @property
    def shock(self) -> Shock:
        """Named after its content, so that regimes share a revaluation."""
        values = {f.name: getattr(self, f.name) for f in fields(Shock)[1:] if getattr(self, f.name) != f.default}
        return Shock(" ".join(f"{name}={value!r}" for name, value in values.items()) or "base", **values)


class Disability(Table):
    first_year: Share
    later: Share


class LifeSimplified(Table):
    trend: Positive
    margin_years: Positive
    mcr_share: Share


class LapseSimplified(Table):
    up: Positive
    down: Positive
    least_rate_up: Share = 0.0
    least_rate_down: Share = 0.0


class RateShock(Table):
    """Each of these is a list of (maturity, value), linear between the points and flat outside."""

    relative: Points
    absolute: Points = ((1.0, 0.0),)
    least_change: Share = 0.0
    floor: Points | None = None


class Extrapolation(Table):
    convergence: Positive
    shift: Share


class EquityShock(Values):
    developed: Share | None = None  # without it, the holding is of type 2 wherever it is listed
    other: Share
    adjustment: Share = 0.0  # the weight of the symmetric adjustment
    optional: bool = False


class SymmetricAdjustment(Table):
    weight: Share
    offset: Share
    limit: Share


class Spread(Table):
    steps: Annotated[tuple[Bands, ...], Field(min_length=8, max_length=8)]
    least_duration: float = 1.0


class Exemption(Table):
    zones: tuple[Literal["eea", "oecd"], ...]


class Concentration(Table):
    threshold: ByStep
    factor: ByStep
    government_factor: ByStep
    unrated_step: int = Field(ge=0, le=6)
    covered_threshold: Share
    property_threshold: Share
    property_factor: Share


class Default(Table):
    probability: Annotated[tuple[Share, ...], Field(min_length=8, max_length=8)]  # steps 0 to 6, then unrated
    by_solvency_ratio: Points
    supervised: Share
    loss_rate: Share
    pledged_loss_rate: Share
    mitigation: Share
    multiples: Annotated[tuple[tuple[Share, Positive], ...], AfterValidator(_rising)]
    overdue: Share
    receivable: Share


class Operational(Table):
    cap: Share
    life_premiums: Share
    non_life_premiums: Share
    growth_above: Positive | None = None
    life_provisions: Share
    annuity_provisions: Share
    non_life_provisions: Share
    unit_linked_expenses: Share
    with_risk_margin: bool = False


class Taper(Table):
    yearly: Share
    floor: Share


class MinimumFactors(Values):
    provisions: Share
    premiums: Share


class Minimum(Table):
    combine: Literal["sum", "max"]
    annuities: Share


class LifeMinimum(Table):
    guaranteed: Share
    discretionary: Share
    unit_linked: Share
    other: Share
    capital_at_risk: Share


class Corridor(Table):
    low: Share
    high: Share

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low > self.high:
            raise ValueError("low must not exceed high")
        return self


class Floor(Table):
    currency: str
    parities: dict[str, Positive] = Field(default_factory=dict)
    non_life: Positive
    liability: Positive
    liability_segments: tuple[str, ...]
    life: Positive


class Basis(Table):
    slices: Slices
    currency: str | None = None  # of the thresholds


class ClaimsBasis(Basis):
    years: int = Field(ge=1)
    weather_years: int | None = Field(None, ge=1)


class ProvisionMargin(Table):
    rate: Share
    least_retention: Share
