"""`[life]`."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cloture.core.names import fold
from cloture.settings.base import Section, Words

Age = Annotated[int, Field(ge=0, le=119)]
Share = Annotated[float, Field(ge=0, le=1)]
Rate = Annotated[float, Field(ge=-0.05, le=0.3)]

RATE = "rate"


class Contract(Section):
    guaranteed_rate: Rate | None = Field(default=None, description="Left out, 4.5% is taken with a warning")
    lump_sum_share: Share = 0.97
    death_benefit: float = Field(default=1.0, ge=0, le=10, description="As a multiple of the account")
    surrender_penalty: float = Field(default=0.0, ge=0, lt=1, description="As a share of the account")
    expense_rate: float = Field(default=0.0, ge=0, le=0.1, description="Of the opening accounts, each year")
    annuity_table: Words = "PF60-64"
    annuity_rate: float = Field(default=0.035, ge=0, le=0.3)


class Mortality(Section):
    table: Words | None = Field(default=None, description="By default the prospective table, or else TD88-90")
    multiplier: float = Field(default=1.0, ge=0, le=10)
    younger_ages: Words = Field(default="TD88-90", description="The table below the prospective table's first age")


class ExitModel(Section):
    rates: dict[Age, Share] = Field(default_factory=dict, description="By age, in place of a fit")
    error: Share | None = None
    degree: int | None = Field(default=None, ge=0, le=6)
    peak_ages: tuple[Age, ...] = ()

    @model_validator(mode="after")
    def _fitted_or_given(self) -> Self:
        if self.rates and (self.degree is not None or self.peak_ages):
            raise ValueError("degree and peak_ages shape a fit, and rates replace it. Keep one or the other")
        return self


class Exits(Section):
    final_age: Age | None = Field(default=None, description="All who remain retire within the year of that age")
    surrender: ExitModel = Field(default_factory=ExitModel)
    retirement: ExitModel = Field(default_factory=ExitModel)


class GivenLeeCarter(Section):
    first_age: Age
    a: tuple[Annotated[float, Field(ge=-20, le=1)], ...] = Field(min_length=1)
    b: tuple[Annotated[float, Field(ge=-1, le=1)], ...]
    year: int = Field(ge=1900, le=2200)
    k: float = Field(ge=-500, le=500)
    drift: float = Field(ge=-20, le=20)
    deviation: float = Field(ge=0, le=20)

    @model_validator(mode="after")
    def _one_by_age(self) -> Self:
        if len(self.a) != len(self.b) or self.first_age + len(self.a) > 120:
            raise ValueError("give as many b as a, one for each age from first_age to 119 at most")
        return self


class LeeCarterSettings(Section):
    method: Literal["svd", "poisson", "binomial"] = "svd"
    first_age: Age = 0
    last_age: Age = 95
    first_year: int | None = None
    projection: Literal["random_walk", "linear"] = "random_walk"
    bias_correction: bool = False
    given: GivenLeeCarter | None = None


class Rates(Section):
    speed: float | None = Field(default=None, ge=0.001, le=1000)
    level: Rate | None = None
    volatility: float | None = Field(default=None, ge=0, le=0.1)
    start: Rate | None = None
    since: date | None = None
    term_premium: float = Field(default=0.0, ge=-0.05, le=0.05)

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.speed is None) != (self.volatility is None):
            raise ValueError("give both speed and volatility, or neither to fit them")
        return self


class FundTerms(Section):
    weight: Share
    kind: Literal["equity", "bond", "zero_coupon"] = "equity"
    drift: float | None = Field(default=None, ge=-0.5, le=0.5)
    volatility: Share | None = None
    maturity: int | None = Field(default=None, ge=1, le=50)
    spread: float = Field(default=0.0, ge=-0.05, le=0.2)
    holdings: dict[Words, Annotated[float, Field(gt=0)]] = Field(default_factory=dict, description="Units by series")
    since: date | None = None
    developed: bool = Field(default=False, description="Listed in the EEA or the OECD")

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if self.kind == "equity" and (self.maturity or self.spread):
            raise ValueError('maturity and spread are for bonds. Set kind = "bond" or "zero_coupon", or remove them')
        if self.kind != "equity" and (self.maturity is None or self.drift is not None):
            raise ValueError("a bond fund needs a maturity, and has a spread in place of a drift")
        return self


class Simulation(Section):
    scenarios: int = Field(default=10_000, ge=100, le=1_000_000)
    years: int = Field(default=60, ge=2, le=120)
    level: float = Field(default=0.995, ge=0.5, lt=1)
    published: int = Field(default=500, ge=0, description="How many scenarios are published year by year")

    @model_validator(mode="after")
    def _has_a_tail(self) -> Self:
        if self.scenarios * (1 - self.level) < 5 - 1e-9:
            raise ValueError(f"a level of {self.level} needs {5 / (1 - self.level):.0f} scenarios at least")
        return self


class LifeSettings(Section):
    line: Words = "pension"
    discount_rate: Rate | None = Field(default=None, description="In place of the close's curve")
    assets: float | None = Field(default=None, gt=0, description="At market value")
    asset_ratio: float | None = Field(default=None, gt=0, le=10, description="Assets over provisions")
    regime: Words = "qis4"
    contract: Contract = Field(default_factory=Contract)
    mortality: Mortality = Field(default_factory=Mortality)
    exits: Exits = Field(default_factory=Exits)
    lee_carter: LeeCarterSettings = Field(default_factory=LeeCarterSettings)
    rates: Rates = Field(default_factory=Rates)
    funds: dict[Words, FundTerms] = Field(default_factory=dict)
    correlations: dict[Words, dict[Words, Annotated[float, Field(gt=-1, lt=1)]]] = Field(default_factory=dict)
    simulation: Simulation = Field(default_factory=Simulation)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.assets is not None and self.asset_ratio is not None:
            raise ValueError("give assets or asset_ratio, not both")
        if self.funds and abs((total := sum(fund.weight for fund in self.funds.values())) - 1) > 1e-6:
            raise ValueError(f"the weights of the funds add up to {total:g}. Make them add up to 1")
        names = [fold(name) for name in (RATE, *self.funds)]
        if len(set(names)) < len(names):
            raise ValueError(f"give each fund a name of its own, other than '{RATE}'")
        pairs = [(one, other) for one, row in self.correlations.items() for other in row]
        folded = [{fold(one), fold(other)} for one, other in pairs]
        for (one, other), pair in zip(pairs, folded, strict=True):
            if len(pair & set(names)) != 2 or folded.count(pair) > 1:
                known = ", ".join((RATE, *self.funds))
                raise ValueError(f"correlations.{one}.{other}: give each pair once, from two of: {known}")
        return self
