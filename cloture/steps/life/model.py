"""The fund as the mathematics sees it, built from the earlier tasks' results."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cloture.annuities.factors import Commutation
from cloture.annuities.mortality import PROSPECTIVE, LifeTable, ProspectiveTable, Table, scale_rates
from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.names import same_name
from cloture.core.period import Period
from cloture.core.results import Result, Source
from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.life.liabilities import Basis, Projection, project, shocked_outflows
from cloture.packs.mortality import life_table, table_findings
from cloture.settings.life import Contract, Mortality
from cloture.solvency.cash_flows import CashFlows
from cloture.steps.life.exits import RATES
from cloture.steps.life.market import rate_model
from cloture.steps.life.members import POINTS
from cloture.steps.life.mortality import TABLE
from cloture.steps.life.wording import refuse, remark, warning
from cloture.store.site import Site

_USUAL_TABLE = "TD88-90"
_USUAL_GUARANTEE = 0.045
_OWN_CURVE = Text("the rate model's own curve", "la courbe du modèle de taux")
_GUARANTEE = Text("the guaranteed rate", "le taux garanti")


@dataclass(frozen=True, eq=False)
class Model:
    """Its fields are a task's input; the rest follows from them. `market` holds only the rate model's figures."""

    site: Site
    period: Period
    own_tables: tuple[Source, ...]
    points: Result
    exits: Result
    prospective: Result
    yield_curve: Result
    market: Result
    contract: Contract
    mortality: Mortality
    discount_rate: float | None

    @cached_property
    def ages(self) -> np.ndarray:
        return np.unique(self.points.tables[POINTS]["age"].to_numpy(int))

    @cached_property
    def accounts(self) -> dict[str, Floats]:
        """By line, then cohort."""
        return {
            str(line): rows.set_index("age")["accounts"].reindex(self.ages, fill_value=0.0).to_numpy(float)
            for line, rows in self.points.tables[POINTS].groupby("line")
        }

    @cached_property
    def total(self) -> Floats:
        return np.sum(list(self.accounts.values()), axis=0)

    @property
    def guaranteed_rate(self) -> float:
        return _USUAL_GUARANTEE if self.contract.guaranteed_rate is None else self.contract.guaranteed_rate

    @cached_property
    def curve(self) -> Curve:
        """The rate that is set, else the close's curve, else Vasicek's own, else the guaranteed rate."""
        if self.discount_rate is not None:
            return Curve.flat(self.discount_rate)
        if "curve" in self.yield_curve.tables:
            return Curve.from_frame(self.yield_curve.tables["curve"])
        rates = rate_model(self.market)
        return rates.curve() if rates else Curve.flat(self.guaranteed_rate)

    @cached_property
    def is_prospective(self) -> bool:
        name, fitted = self.mortality.table, TABLE in self.prospective.tables
        if name and same_name(name, PROSPECTIVE) and not fitted:
            raise SettingsError(
                "closing.toml, life.mortality.table: there is no prospective table. Deliver the population extract, "
                "set [life.lee_carter.given], or name another table."
            )
        return same_name(name, PROSPECTIVE) if name else fitted

    @cached_property
    def static_table(self) -> LifeTable:
        if self.is_prospective:
            return self._load(self.mortality.younger_ages, "mortality.younger_ages")
        return self._load(self.mortality.table or _USUAL_TABLE, "mortality.table")

    @cached_property
    def annuity_table(self) -> LifeTable:
        return self._load(self.contract.annuity_table, "contract.annuity_table")

    @cached_property
    def table(self) -> Table:
        if not self.is_prospective:
            return self.static_table
        return ProspectiveTable.from_frame(PROSPECTIVE, self.prospective.tables[TABLE]).extended_by(self.static_table)

    @cached_property
    def basis(self) -> Basis:
        """A projected year takes the rates of the calendar year in which its middle falls."""
        self._require_ages()
        elapsed = np.arange(max(self.table.last_age - self.ages[0], 0) + 1)[:, None]
        ages = self.ages + elapsed
        years = np.broadcast_to(self.period.shift(6).year + elapsed, ages.shape)
        final = ages >= (self.exits.value("life.final_age") or 0)
        lump_sum, conversion = self._conversion(ages + 1)
        return Basis(
            death=scale_rates(self.table.q(ages, years), self.mortality.multiplier),
            sensitivity=self._sensitivities(ages, years),
            surrender=self._exit_rates("surrender", ages),
            retirement=np.where(final, 0.0, self._exit_rates("retirement", ages)),
            final=final,
            lump_sum=lump_sum,
            conversion=conversion,
            expenses=np.full(len(elapsed), self.contract.expense_rate),
            guaranteed_rate=self.guaranteed_rate,
            death_benefit=self.contract.death_benefit,
            surrender_value=1 - self.contract.surrender_penalty,
        )

    @cached_property
    def projection(self) -> Projection:
        return project(self.basis)

    @cached_property
    def values(self) -> Floats:
        """The best estimate of 1 of account, by cohort."""
        return self.projection.values(self.curve)

    @cached_property
    def flows(self) -> CashFlows:
        return CashFlows(self.projection.times, self.projection.outflows @ self.total)

    @cached_property
    def years(self) -> int:
        """Up to the last payment."""
        return int(np.flatnonzero(self.flows.amounts).max(initial=0)) + 1

    def shocked_flows(self, shocks: Sequence[Shock]) -> pd.DataFrame:
        frames = []
        for shock in shocks:
            unit = shocked_outflows(self.basis, shock, self.curve)
            for line, accounts in self.accounts.items():
                flows = {"time": np.arange(float(len(unit))), "amount": unit @ accounts}
                frames.append(pd.DataFrame({"line": line, "shock": shock.name, **flows}))
        return pd.concat(frames, ignore_index=True)

    def provenance(self) -> Result:
        """The tables that were read, and what was assumed for want of a setting."""
        fitted_from = self.prospective.tables[TABLE]["age"].min() if self.is_prospective else np.inf
        tables = [self.static_table] * bool(self.ages[0] < fitted_from)
        tables += [self.annuity_table] * (self.contract.lump_sum_share < 1)
        findings = [finding for table in tables for finding in table_findings(table, "life")]
        if self.is_prospective and self.ages[0] < fitted_from:
            younger = remark(
                "younger_ages",
                "below age {age}, where the prospective table starts, deaths follow table {name}.",
                "avant {age} ans, où commence la table prospective, les décès suivent la table {name}.",
                age=fitted_from,
                name=self.static_table.name,
            )
            findings.append(younger)
        return Result(findings=[*findings, *self._assumed()], rules=[table.rule for table in tables])

    def _assumed(self) -> Iterator[Finding]:
        if self.contract.guaranteed_rate is None:
            yield warning(
                "guarantee_assumed",
                "accounts are taken to earn 4.5%. Set life.contract.guaranteed_rate.",
                "l'épargne est supposée rapporter 4,5 %. Renseignez life.contract.guaranteed_rate.",
            )
        if not self.mortality.table and not self.is_prospective:
            yield warning(
                "table_assumed",
                "deaths follow table TD88-90, with no improvement. Deliver population, or set life.mortality.table.",
                "les décès suivent la table TD88-90, sans amélioration. Fournissez population, ou renseignez "
                "life.mortality.table.",
            )
        if self.discount_rate is None and "curve" not in self.yield_curve.tables:
            yield warning(
                "no_curve",
                "there is no yield curve, so flows are discounted on {basis}, {rate:.2%} at ten years. Add curve.csv.",
                "faute de courbe, les flux sont actualisés sur {basis}, {rate:.2%} à dix ans. Ajoutez curve.csv.",
                basis=_OWN_CURVE if rate_model(self.market) else _GUARANTEE,
                rate=float(self.curve.zero(10)),
            )

    def _load(self, name: str, setting: str) -> LifeTable:
        return life_table(name, self.site, self.own_tables, f"life.{setting}")

    def _require_ages(self) -> None:
        points = self.points.tables[POINTS]
        for table in (self.table, *[self.annuity_table] * (self.contract.lump_sum_share < 1)):
            refuse(
                points[points["age"] < table.first_age],
                "this member is aged {age}, and table {name} starts at {first}. Correct the age, or use another table.",
                "cet affilié a {age} ans, et la table {name} commence à {first}. Corrigez l'âge, ou changez de table.",
                name=table.name,
                first=table.first_age,
            )

    def _conversion(self, ages: np.ndarray) -> tuple[Floats, Floats]:
        """Past the annuity table's end no annuity can be priced, and the whole account is paid."""
        share = self.contract.lump_sum_share
        if share == 1:
            return np.ones(ages.shape), np.zeros(ages.shape)
        table = self.annuity_table
        prices = Commutation(table, self.contract.annuity_rate).annuity(np.minimum(ages, table.last_age))
        return np.where(prices > 0, share, 1.0), (1 - share) / np.where(prices > 0, prices, np.inf)

    def _exit_rates(self, cause: str, ages: np.ndarray) -> Floats:
        rows = self.exits.tables[RATES].query("cause == @cause")
        return np.interp(ages, rows["age"], rows["rate"]) if len(rows) else np.zeros(ages.shape)

    def _sensitivities(self, ages: np.ndarray, years: np.ndarray) -> Floats:
        if not self.is_prospective:
            return np.zeros(ages.shape)
        grid = self.prospective.tables[TABLE].pivot(index="age", columns="year", values="sensitivity")
        row = np.clip(ages - grid.index[0], 0, len(grid) - 1)
        column = np.minimum(years - grid.columns[0], grid.shape[1] - 1)
        return np.where(ages >= grid.index[0], grid.to_numpy(float)[row, column], 0.0)
