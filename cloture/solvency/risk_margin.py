"""The risk margin: the cost of the capital that another insurer would hold while it runs the liabilities off.

That insurer bears underwriting risk, its reinsurers' default and operational risk, and no market risk.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.curves.curve import Curve
from cloture.solvency.aggregation import aggregate_years
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.cost_of_capital import margin_by_duration, yearly_costs
from cloture.solvency.non_life import Underwriting
from cloture.solvency.operational import Activity, operational_charge
from cloture.solvency.position import Fund, Line, Position
from cloture.solvency.premium_reserve import premium_reserve_risk
from cloture.solvency.regime import RiskRegime
from cloture.solvency.revaluation import prefix_of
from cloture.solvency.trail import Charge, Trail


@dataclass(frozen=True, eq=False)
class RiskMargin:
    """`scrs` and `costs` are by year, for a projected margin only."""

    amount: float
    scrs: Floats = field(default_factory=lambda: np.zeros(0))
    costs: Floats = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True, eq=False)
class RunOff:
    """What the projection starts from. `charges` are today's underwriting charges and the reinsurers' default."""

    position: Position
    curve: Curve
    regime: RiskRegime
    charges: Mapping[str, Charge]
    underwriting: Underwriting
    activity: Activity

    def first_year(self) -> float:
        """Today's SCR of the insurer that takes over, which bears next year's premium risk too."""
        charges = {risk: np.array([charge.amount]) for risk, charge in self.charges.items()}
        basic = aggregate_years(charges, self.regime.correlations, 1)
        return float((basic + operational_charge(basic, self.activity, self.regime.operational))[0])

    def later_years(self, years: int) -> Floats:
        """SCR(t) with no new business: reserve risk is calculated anew, and other risks follow their best estimate."""
        charges = {**self._reserve_risks(years), **self._fund_risks(years)}
        if "default_type1" in self.charges:
            ceded = CashFlows.total(line.ceded for line in self.position.lines)
            charges["default_type1"] = self.charges["default_type1"].amount * self._pattern(ceded, years)
        basic = aggregate_years(charges, self.regime.correlations, years)
        activity = Activity(
            non_life_provisions=CashFlows.total(line.gross for line in self.position.lines).run_off(self.curve, years),
            annuity_provisions=CashFlows.total(f.flows for f in self._funds("annuity")).run_off(self.curve, years),
            life_provisions=CashFlows.total(f.flows for f in self._funds("life")).run_off(self.curve, years),
        )
        return basic + operational_charge(basic, activity, self.regime.operational)

    def _reserve_risks(self, years: int) -> dict[str, Floats]:
        """A charge that the user gave in place of the formula's scales the whole run-off."""
        charges = {}
        for module, segments in self.underwriting.segments.items():
            future = {
                name: replace(s, premium=0.0, reserve=self._reserves(name, years)) for name, s in segments.items()
            }
            found = premium_reserve_risk(future, self.regime.segment_correlations[module], self.regime.premium_reserve)
            risk = f"{module}_premium_reserve"
            calculated = self.underwriting.charges[risk].amount
            charges[risk] = found.charge * (self.charges[risk].amount / calculated if calculated else 1.0)
        return charges

    def _reserves(self, segment: str, years: int) -> Floats:
        net = CashFlows.total(line.gross - line.ceded for line in self.position.lines if line.segment == segment)
        return np.maximum(net.run_off(self.curve, years), 0.0)

    def _fund_risks(self, years: int) -> dict[str, Floats]:
        charges = {}
        for prefix in ("annuity", "life"):
            funds = self._funds(prefix)
            for risk, charge in self.charges.items():
                if risk.startswith(f"{prefix}_") and charge.amount:
                    exposed = [fund.flows for fund in funds if not charge.weights or charge.weights.get(fund.name)]
                    charges[risk] = charge.amount * self._pattern(CashFlows.total(exposed), years)
        return charges

    def _funds(self, prefix: str) -> list[Fund]:
        return [fund for fund in self.position.funds if prefix_of(fund, self.regime) == prefix]

    def _pattern(self, flows: CashFlows, years: int) -> Floats:
        values = np.maximum(flows.run_off(self.curve, years), 0.0)
        return values / values[0] if values[0] > 0 else np.zeros(years)


def risk_margin(run_off: RunOff, trail: Trail) -> RiskMargin:
    position, curve, regime = run_off.position, run_off.curve, run_off.regime
    if position.settings.risk_margin == "proxy":
        return RiskMargin(_by_proxy(position, curve, regime, trail))
    rate = trail.use(regime.cost_of_capital).rate
    taper = trail.use(regime.risk_margin_taper) if regime.risk_margin_taper else None
    net = position.net_flows
    years = max(int(np.ceil(net.times.max(initial=0.0))), 1)
    scrs = run_off.later_years(years)
    if position.settings.risk_margin == "duration":
        values = np.maximum(net.run_off(curve, years), 0.0)
        full = yearly_costs(values, curve, 1.0).sum()
        tapered = float(yearly_costs(values, curve, 1.0, taper).sum() / full) if full else 1.0
        return RiskMargin(margin_by_duration(rate, run_off.first_year(), net.duration(curve) * tapered, float(scrs[0])))
    scrs[0] = run_off.first_year()
    costs = yearly_costs(scrs, curve, rate, taper)
    return RiskMargin(float(costs.sum()), scrs, costs)


def _by_proxy(position: Position, curve: Curve, regime: RiskRegime, trail: Trail) -> float:
    """A share of each line's net best estimate, annuities included."""
    parts: Sequence[tuple[Line | Fund, CashFlows]] = [
        *((line, line.gross - line.ceded) for line in position.lines),
        *((fund, fund.flows) for fund in position.funds),
    ]
    total = 0.0
    for part, flows in parts:
        is_life = isinstance(part, Fund) and part.kind == "life"
        rate = position.settings.life.risk_margin_rate if is_life else part.terms.risk_margin_rate
        if rate is None and (rate := trail.row(regime.risk_margin_proxy, part.segment)) is None:
            place = "solvency.life" if is_life else f"solvency.lines.{part.name}"
            raise SettingsError(
                f"closing.toml, {place}: {regime.title} has no risk margin proxy for '{part.name}'. "
                "Set risk_margin_rate there, or choose another solvency.risk_margin."
            )
        total += rate * max(flows.value(curve), 0.0)
    return total
