"""A regime: the tables of its rule pack, checked against one another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Self, TypeVar

from pydantic import Field, model_validator

from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.solvency import parameters as p
from cloture.solvency.names import EQUITIES, RISKS

R = TypeVar("R")
BASE = Shock("base")
_RESERVED = ("scr", "diversification", "intangible", "operational", "loss_absorption")


class Regime(p.Values):
    pack: str
    regime: str
    title_en: str
    title_fr: str
    effective: date | None = None

    @property
    def title(self) -> Text:
        return Text(self.title_en, self.title_fr)


class MarginRegime(Regime):
    """A margin on premiums, claims and provisions, against the statutory balance sheet."""

    premium_basis: p.Basis
    claims_basis: p.ClaimsBasis
    least_retention: p.Factor
    annuity_margin: p.ProvisionMargin
    life_margin: p.ProvisionMargin


class RiskRegime(Regime):
    """A standard formula, against the economic balance sheet. A table left out is a rule that the regime lacks."""

    correlations: dict[str, p.Correlation]
    segment_correlations: dict[p.Module, p.Correlation]
    segments: dict[str, p.Rows[p.Segment]]
    premium_reserve: p.PremiumReserve
    non_proportional_cover: p.Cover | None = None
    credibility: p.Credibility | None = None
    lapse: p.Factor | None = None
    catastrophe: dict[str, p.Rows[p.Multiple]] = Field(default_factory=dict)
    shocks: dict[str, p.Rows[p.Scenario]]
    annuity_disability: p.Disability | None = None
    care_revision: p.Factor | None = None
    life_simplified: p.LifeSimplified | None = None
    lapse_simplified: p.LapseSimplified | None = None
    group_mass_lapse: p.Factor | None = None
    rates_up: p.RateShock
    rates_down: p.RateShock
    extrapolation: p.Extrapolation | None = None
    equity: dict[str, p.Rows[p.EquityShock]]
    symmetric_adjustment: p.SymmetricAdjustment | None = None
    property_fall: p.Factor
    currency: p.Factor
    pegs: dict[str, p.Rows[p.Share]] = Field(default_factory=dict)
    spread: p.Spread
    government_spread: p.Spread | None = None
    exempt_governments: p.Exemption
    concentration: p.Concentration
    default: p.Default
    expected_default: p.Factor | None = None
    intangible: p.Factor
    operational: p.Operational
    cost_of_capital: p.Factor
    risk_margin_taper: p.Taper | None = None
    risk_margin_proxy: dict[str, p.Rows[p.Share]] = Field(default_factory=dict)
    mcr: p.Minimum
    mcr_factors: dict[str, p.Rows[p.MinimumFactors]]
    mcr_life: p.LifeMinimum
    mcr_corridor: p.Corridor
    mcr_floor: p.Floor | None = None

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        for problem in (*self._tree_problems(), *self._row_problems()):
            raise ValueError(problem)
        return self

    def module_of(self, segment: str | None) -> p.Module | None:
        return next((name for name, table in self.segment_correlations.items() if segment in table.risks), None)

    def shocks_of(self, prefix: str) -> list[Shock]:
        """The revaluations that the `life` or the `annuity` risks need, the unshocked one first."""
        found = (row.shock for row in all_rows(self.shocks).values() if row.risk.startswith(f"{prefix}_"))
        return list(dict.fromkeys([BASE, *found]))

    def _tree_problems(self) -> Iterator[str]:
        used = Counter(name for table in self.correlations.values() for name in table.risks)
        if "basic" not in self.correlations or "basic" in used:
            yield "[correlations.basic] must be the top of the tree"
        for name, count in used.items():
            if name not in RISKS and name not in self.correlations:
                yield f"correlations: '{name}' is neither a table of correlations nor one of: {', '.join(RISKS)}"
            if count > 1:
                yield f"correlations: '{name}' is aggregated twice. Keep it in one table"
        reached = ["basic"]
        for name in reached:
            reached += (
                [r for r in self.correlations[name].risks if r not in reached] if name in self.correlations else []
            )
        for name in self.correlations:
            if name in RISKS or name in _RESERVED:
                yield f"[correlations.{name}] takes the name of a risk. Give it another"
            if name not in reached:
                yield f"[correlations.{name}] does not lead to [correlations.basic]. Add it to a module's risks"

    def _row_problems(self) -> Iterator[str]:
        segments = all_rows(self.segments)
        placed = Counter(name for table in self.segment_correlations.values() for name in table.risks)
        for name in (*segments, *placed):
            if placed[name] != 1 or name not in segments or name not in all_rows(self.mcr_factors):
                yield f"segment '{name}' must be in [segments], [mcr_factors] and one [segment_correlations] table"
            elif segments[name].history and self.credibility and segments[name].history not in self.credibility.weights:
                yield f"[credibility] has no weights for the {segments[name].history} years of segment '{name}'"
        for name in (*all_rows(self.catastrophe), *all_rows(self.risk_margin_proxy)):
            if name not in segments:
                yield f"'{name}', in [catastrophe] or [risk_margin_proxy], is no segment of this pack"
        for name, row in all_rows(self.shocks).items():
            if row.risk not in RISKS or not row.risk.startswith(("life_", "annuity_")):
                yield f"shock '{name}': '{row.risk}' is no life or annuity risk"
        for name in all_rows(self.pegs):
            if len(codes := name.upper().split("_")) != 2 or name != "_".join(sorted(codes)):
                yield f"peg '{name}': write two currency codes in capitals and in alphabetical order, as in EUR_XOF"
        if "equity" not in all_rows(self.equity) or not set(all_rows(self.equity)) <= set(EQUITIES):
            yield f"[equity] needs a row 'equity', and may have these only: {', '.join(EQUITIES)}"


def all_rows(groups: Mapping[str, p.Rows[R]]) -> dict[str, R]:
    """The rows of several tables. No two hold a row of the same name."""
    return {name: row for table in groups.values() for name, row in table.rows.items()}
