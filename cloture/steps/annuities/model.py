"""The fund under any set of assumptions. Those that share their decrements share one projection."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from cloture.annuities.accounts import Costs, Outgo, outgo
from cloture.annuities.factors import Payments, StatutoryBasis
from cloture.annuities.mortality import PROSPECTIVE, ProspectiveTable, Table
from cloture.annuities.points import Points, model_points
from cloture.annuities.portfolio import RELATIONS
from cloture.annuities.projection import Decrements, Projection, project
from cloture.annuities.rules import Remarriage, Rulebook
from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.core.names import same_name
from cloture.core.period import Period
from cloture.core.results import Result
from cloture.core.shock import Shock
from cloture.curves.curve import Curve
from cloture.settings.annuities import AnnuityAssumptions, AnnuityStatutory
from cloture.steps.annuities.library import Library
from cloture.steps.annuities.register import in_payment, portfolio

_NO_SHOCK = Shock("none")


@dataclass(eq=False)
class Model:
    library: Library
    period: Period
    register: Result
    statutory: AnnuityStatutory
    assumed_accident_date: date | None
    level: bool
    prospective: Result | None
    _tables: dict[str | None, Table] = field(default_factory=dict)
    _projections: dict[Decrements, Projection] = field(default_factory=dict)

    @cached_property
    def fund(self) -> pd.DataFrame:
        return in_payment(self.register)

    @cached_property
    def basis(self) -> StatutoryBasis:
        return self.library.basis(self.statutory, self.period)

    @cached_property
    def points(self) -> Points:
        rules = Rulebook({}) if self.level else self.library.rules
        return model_points(portfolio(self.fund, self.period, rules, self.assumed_accident_date))

    @cached_property
    def lines(self) -> list[str]:
        return sorted(self.fund["line"].unique())

    def assuming(self, accident: date) -> Model:
        """The same fund, with this accident date for the survivors who have none."""
        return replace(self, assumed_accident_date=accident, _projections={})

    def table(self, name: str | None, setting: str = "annuities.best_estimate.table") -> Table:
        if name not in self._tables:
            if name is None:
                self._tables[name] = self.basis.columns.table
            elif same_name(name, PROSPECTIVE):
                self._tables[name] = self.prospective_table(setting).extended_by(self.basis.columns.table)
            else:
                self._tables[name] = self.library.table(name, setting)
        return self._tables[name]

    def prospective_table(self, setting: str) -> ProspectiveTable:
        if self.prospective is None or "prospective_mortality" not in self.prospective.tables:
            raise SettingsError(
                f"closing.toml, {setting}: there is no prospective table. Deliver the population extract, set "
                "[life.lee_carter.given], or name another table."
            )
        return ProspectiveTable.from_frame(PROSPECTIVE, self.prospective.tables["prospective_mortality"])

    def curve(self, assumptions: AnnuityAssumptions, market: Result | None) -> Curve:
        """The rate that is set, else the close's curve, else the statutory rate."""
        if assumptions.rate is not None:
            return Curve.flat(assumptions.rate)
        return Curve.from_frame(market.tables["curve"]) if market else Curve.flat(self.basis.columns.rate)

    def remarriage(self) -> Remarriage:
        """Remarriages are to come, so the rule is the valuation date's."""
        return self.library.rules.on(Remarriage, self.period.end)

    def run(self, chosen: AnnuityAssumptions, shock: Shock = _NO_SHOCK) -> tuple[Projection, Outgo]:
        decrements = Decrements(
            table=self.table(chosen.table),
            mortality=chosen.mortality * shock.mortality,
            first_year_mortality=shock.first_year_mortality,
            lapse=chosen.lapse_rate,
            remarriage=chosen.remarriage_rate,
        )
        if decrements not in self._projections:
            self._projections[decrements] = project(self.points, decrements, self.basis)
        costs = Costs(
            payments=Payments(chosen.frequency or self.statutory.frequency, chosen.timing or self.statutory.timing),
            revaluation=chosen.revaluation,
            revision=shock.revision,
            expense=chosen.expense_per_head * (1 + shock.expense),
            expense_inflation=chosen.expense_inflation + shock.expense_inflation,
            commission=chosen.commission_per_head,
            death_benefit=chosen.death_benefit,
            remarriage_years=self.remarriage().years if chosen.remarriage_rate else 0.0,
        )
        return self._projections[decrements], outgo(self._projections[decrements], costs)

    def by_relation(self, **columns: Floats) -> pd.DataFrame:
        """Arrays by (line, relation) or (line, relation, time) as rows, for the pairs that have annuitants."""
        line, relation = np.unique([self.points.line, self.points.relation], axis=1)
        steps = next(iter(columns.values()))[0, 0].size
        places = {"line": np.array(self.lines)[line], "relation": np.array(RELATIONS)[relation]}
        return pd.DataFrame(
            {name: labels.repeat(steps) for name, labels in places.items()}
            | {name: values[line, relation].ravel() for name, values in columns.items()}
        )

    def cash_flows(self, flows: Outgo) -> pd.DataFrame:
        """By line and time. Every line has a row, even if it pays nothing."""
        rows = pd.DataFrame(
            {
                "line": np.repeat(self.lines, len(flows.times)),
                "time": np.tile(flows.times.astype(float), len(self.lines)),
                "amount": flows.cash_flows.sum(axis=1).ravel(),
            }
        )
        return rows[(rows["amount"] != 0) | (rows["time"] == 1)].reset_index(drop=True)
