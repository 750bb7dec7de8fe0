"""Life and annuity risks, from the shocked cash flows that the valuations return."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cloture.curves.curve import Curve
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.parameters import Disability, LapseSimplified, Scenario
from cloture.solvency.position import Fund
from cloture.solvency.regime import BASE, RiskRegime, all_rows
from cloture.solvency.trail import Charge, Trail


def prefix_of(fund: Fund, regime: RiskRegime) -> str:
    """Annuities of a health line, such as workers' compensation, bear the `annuity` risks; all else, `life` ones."""
    return "annuity" if fund.kind == "annuities" and regime.module_of(fund.segment) == "health" else "life"


def revaluation_charges(funds: Sequence[Fund], curve: Curve, regime: RiskRegime, trail: Trail) -> dict[str, Charge]:
    """The rise in best estimate under each shock, over the lines where it rises. A risk takes its worst shock."""
    charges: dict[str, Charge] = {}
    for name, scenario in all_rows(regime.shocks).items():
        exposed = [fund for fund in funds if scenario.risk.startswith(prefix_of(fund, regime))]
        if not exposed:
            continue
        trail.row(regime.shocks, name)
        charge = _summed([(fund.name, _loss(fund, scenario, curve, regime, trail)) for fund in exposed])
        if scenario.risk not in charges or charge.amount > charges[scenario.risk].amount:
            charges[scenario.risk] = charge
    health = [fund for fund in funds if prefix_of(fund, regime) == "annuity"]
    if health and regime.annuity_disability is not None:
        rule = trail.use(regime.annuity_disability)
        losses = [(fund.name, disability_loss(fund.flows * fund.victims, curve, rule)) for fund in health]
        charges["annuity_disability"] = _summed(losses)
    elif health:
        trail.inputs["annuity_disability"] = None
    if any(fund.kind == "life" for fund in funds):
        trail.inputs["life_disability"] = None
    return charges


def disability_loss(victims: CashFlows, curve: Curve, rule: Disability) -> float:
    """The victims' annuities rise with their disability rates: by one share in the first year, by another later."""
    return (victims * np.where(victims.times <= 1, rule.first_year, rule.later)).value(curve)


def simplified_lapse(rule: LapseSimplified, rate: float, years: float, strain: float) -> float:
    """factor × mean lapse rate × years of run-off × |surrender strain| (Regulation 2015/35, art. 95).

    A positive `strain` (surrender values above provisions) is exposed to a rise in lapses, a negative one to a fall.
    """
    factor, least = (rule.up, rule.least_rate_up) if strain > 0 else (rule.down, rule.least_rate_down)
    return factor * max(rate, least) * years * abs(strain)


def _loss(fund: Fund, scenario: Scenario, curve: Curve, regime: RiskRegime, trail: Trail) -> float:
    """The loss is proportional to a revision or a mass lapse, so their other rates need no revaluation."""
    loss = fund.shocked[scenario.shock.name].value(curve) - fund.shocked[BASE.name].value(curve)
    if scenario.revision and fund.terms.care_share and regime.care_revision is not None:
        loss *= 1 + fund.terms.care_share * (trail.use(regime.care_revision).rate / scenario.revision - 1)
    if scenario.mass_lapse and fund.group_pension and regime.group_mass_lapse is not None:
        loss *= trail.use(regime.group_mass_lapse).rate / scenario.mass_lapse
    return loss


def _summed(losses: Sequence[tuple[str, float]]) -> Charge:
    weights = {name: sum(max(loss, 0.0) for line, loss in losses if line == name) for name, _ in losses}
    return Charge(sum(weights.values()), weights)
