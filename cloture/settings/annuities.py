"""`[annuities]`."""

from __future__ import annotations

from datetime import date
from typing import Annotated, Literal

from pydantic import Field, field_validator

from cloture.core.names import fold
from cloture.settings.base import Amount, Section, Words

Rate = Annotated[float, Field(gt=-0.1, lt=0.5)]
Multiplier = Annotated[float, Field(gt=0, le=10)]
Proportion = Annotated[float, Field(ge=0, lt=1)]


class AnnuityStatutory(Section):
    """What is left out comes from the rule in force at the valuation date."""

    table: Words | None = None
    rate: Rate | None = None
    loading: Proportion | None = None
    frequency: Literal[1, 2, 4, 12] = 1
    timing: Literal["arrears", "advance"] = "arrears"


class AnnuityAssumptions(Section):
    """The best-estimate basis. With no `table` it is the statutory one; with no `rate`, the close's curve."""

    table: Words | None = None
    mortality: Multiplier = 1.0
    rate: Rate | None = None
    frequency: Literal[1, 2, 4, 12] | None = None
    timing: Literal["arrears", "advance"] | None = None
    revaluation: Rate = 0.0
    expense_per_head: Amount = 0.0
    expense_inflation: Rate = 0.0
    commission_per_head: Amount = 0.0
    death_benefit: Amount = 0.0
    lapse_rate: Proportion = 0.0
    remarriage_rate: Proportion = 0.0
    level_annuities: bool = False
    tax_rate: Proportion = 0.37
    risk_margin_rate: Proportion = 0.0


class AnnuityScenario(Section):
    """What is left out is as in the best estimate."""

    name: Words
    table: Words | None = None
    mortality: Multiplier | None = None
    rate: Rate | None = None
    revaluation: Rate | None = None
    expense_per_head: Amount | None = None


class AnnuitiesSettings(Section):
    line: Words = "workers_comp"
    benefits: Literal["morocco", "own"] = "morocco"
    orphan_end_age: int = Field(default=21, ge=1, le=130)
    assumed_accident_date: date | None = None
    relative_tolerance: Proportion = 0.005
    experience_months: int = Field(default=12, ge=1, le=240)
    statutory: AnnuityStatutory = Field(default_factory=AnnuityStatutory)
    best_estimate: AnnuityAssumptions = Field(default_factory=AnnuityAssumptions)
    scenarios: tuple[AnnuityScenario, ...] | None = None

    @field_validator("scenarios")
    @classmethod
    def _names_differ(cls, scenarios: tuple[AnnuityScenario, ...] | None) -> tuple[AnnuityScenario, ...] | None:
        if scenarios and len({fold(scenario.name) for scenario in scenarios}) < len(scenarios):
            raise ValueError("two scenarios have the same name. Rename one")
        return scenarios
