"""Life and annuity risks, from the shocked cash flows that the valuations return."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cloture.curves.curve import Curve
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.parameters import Disability, Scenario
from cloture.solvency.position import Fund
from cloture.solvency.regime import BASE, RiskRegime, all_rows
from cloture.solvency.trail import Charge, Trail


def prefix_of(fund: Fund, regime: RiskRegime) -> str:
    """Annuities of a health line, workers' compensation among them, bear the `annuity` risks; all else the `life` ones."""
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


def _loss(fund: Fund, scenario: Scenario, curve: Curve, regime: RiskRegime, trail: Trail) -> float:
    loss = fund.shocked[scenario.shock.name].value(curve) - fund.shocked[BASE.name].value(curve)
    if scenario.revision and fund.terms.care_share and regime.care_revision is not None:
        loss *= 1 + fund.terms.care_share * (trail.use(regime.care_revision).rate / scenario.revision - 1)
    return loss


def _summed(losses: Sequence[tuple[str, float]]) -> Charge:
    weights = {name: sum(max(loss, 0.0) for line, loss in losses if line == name) for name, _ in losses}
    return Charge(sum(weights.values()), weights)
