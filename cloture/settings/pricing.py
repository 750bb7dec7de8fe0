"""`[reinsurance.pricing]` and `[reinsurance.study]`."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from cloture.settings.base import Amount, Positive, Section, Words
from cloture.settings.treaties import Rate, Year


class LineModel(Section):
    """A line's losses, gross and at the prices of the year priced. What is left out is fitted."""

    threshold: Positive | None = Field(default=None, description="Losses above it are large")
    severity: Literal["pareto", "generalised_pareto", "lognormal"] = "pareto"
    alpha: Positive | None = Field(default=None, description="The Pareto index")
    frequency: float | None = Field(default=None, gt=0, le=100_000, description="Losses a year above the threshold")
    dispersion: float | None = Field(default=None, ge=1, description="The variance of their number over its mean")
    premium: Positive | None = Field(default=None, description="Gross premium expected in the year priced")
    attritional_mean: float | None = Field(default=None, gt=0, le=10, description="The loss ratio without large losses")
    attritional_deviation: float | None = Field(default=None, ge=0, le=10)
    ceiling: Positive | None = Field(default=None, description="Where the study's cover ends; left out: unlimited")

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.threshold is None and (self.alpha or self.frequency or self.attritional_mean):
            raise ValueError("alpha, frequency and attritional_mean refer to a threshold. Add threshold")
        if self.alpha and self.severity != "pareto":
            raise ValueError(f"alpha is a Pareto index, but severity is '{self.severity}'. Remove one of them")
        return self


class PricingSettings(Section):
    in_close: bool = Field(default=True, description="False: only `cloture price` prices")
    year: Year | None = Field(default=None, description="The treaty year priced; left out: the next one")
    first_year: Year | None = Field(default=None, description="The oldest treaty year of experience")
    last_year: Year | None = Field(default=None, description="The latest; left out: the last complete one")
    develop: bool = Field(default=True, description="Add to immature years what older years added at the same ages")
    inflation: float = Field(default=0.03, gt=-0.5, lt=1, description="The yearly rise of losses")
    premium_inflation: float | None = Field(default=None, gt=-0.5, lt=1, description="Left out: the same as inflation")
    loading: float = Field(default=0.2, ge=0, le=10)
    simulations: int = Field(default=200_000, ge=1000, le=100_000_000, description="Simulated years for each layer")
    lines: dict[Words, LineModel] = Field(default_factory=dict)


class Appetite(Section):
    """Limits on the company's net result. A retention must meet all that are given."""

    ruin_probability: Rate | None = None
    value_at_risk: float | None = None
    tail_value_at_risk: float | None = None
    variation: Amount | None = None


class StudySettings(Section):
    retentions: tuple[Positive, ...] = Field(min_length=1, max_length=20)
    lines: tuple[Words, ...] | None = Field(
        default=None, min_length=1, description="Left out: every line that is priced"
    )
    expense_ratio: Rate = Field(default=0.25, description="A share of gross premium")
    level: float = Field(default=0.995, ge=0.9, lt=1, description="Of the value at risk")
    cost_of_capital: Rate = 0.06
    capital: Amount | None = Field(default=None, description="Ruin is a loss above it")
    simulations: int = Field(default=100_000, ge=1000, le=10_000_000)
    appetite: Appetite = Field(default_factory=Appetite)

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.appetite.ruin_probability is not None and self.capital is None:
            raise ValueError("a limit on ruin_probability needs the capital that could be lost. Add capital")
        if round(self.simulations * min(1 - self.level, self.appetite.ruin_probability or 1), 6) < 5:
            raise ValueError(
                "fewer than 5 simulated years would lie beyond level or ruin_probability. Raise simulations"
            )
        return self
