"""The fund on its own under QIS4's standard formula: simplified charges, risk margin, SCR and MCR."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cloture.curves.curve import Curve
from cloture.life.funds import AssetClass
from cloture.solvency.aggregation import Branch, aggregate, build_tree
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.cost_of_capital import margin_by_duration
from cloture.solvency.interest import Curves, InterestRisk
from cloture.solvency.operational import Activity, operational_charge
from cloture.solvency.parameters import LifeSimplified
from cloture.solvency.regime import RiskRegime


@dataclass(frozen=True)
class Requirement:
    basic: Branch
    operational: float

    @property
    def scr(self) -> float:
        return self.basic.charge + self.operational


def simplified_charge(amount: float, q: float, duration: float, shock: float, rule: LifeSimplified) -> float:
    """amount × q × D × shock × trend^((D − 1) / 2). The amount is the capital at risk, or the annuities' provisions."""
    return amount * q * duration * shock * rule.trend ** ((duration - 1) / 2)


def risk_margin(underwriting: float, duration: float, cost_of_capital: float, rule: LifeSimplified) -> float:
    """cost of capital × (0.5 + modified duration) × underwriting SCR."""
    return margin_by_duration(cost_of_capital, rule.margin_years * underwriting, duration, underwriting)


def interest_losses(funds: Sequence[AssetClass], assets: float, flows: CashFlows, curves: Curves) -> InterestRisk:
    """Each bond fund is revalued as a zero-coupon bond of its maturity."""

    def loss(shocked: Curve) -> float:
        bonds = sum(
            fund.weight * float(shocked.discount(fund.maturity) / curves.base.discount(fund.maturity) - 1)
            for fund in funds
            if fund.kind != "equity"
        )
        return flows.value(shocked) - flows.value(curves.base) - assets * bonds

    return InterestRisk(loss(curves.up), loss(curves.down))


def requirement(charges: Mapping[str, float], provisions: float, regime: RiskRegime, rates_fall: bool) -> Requirement:
    basic = build_tree(charges, regime.correlations, rates_fall=rates_fall)
    activity = Activity(life_provisions=provisions)
    return Requirement(basic, float(operational_charge(basic.charge, activity, regime.operational)))


def minimum(charges: Mapping[str, float], regime: RiskRegime, rule: LifeSimplified, rates_fall: bool) -> Branch:
    """QIS2's MCR: a share of each charge but interest, which counts in full, aggregated as the basic SCR is."""
    reduced = {risk: charge * (1 if risk == "interest" else rule.mcr_share) for risk, charge in charges.items()}
    return build_tree(reduced, regime.correlations, rates_fall=rates_fall)


def market_with(correlation: float, equity: float, interest: float) -> float:
    """The market charge under another correlation of equity with interest."""
    return float(aggregate([equity, interest], [[1, correlation], [correlation, 1]]))
