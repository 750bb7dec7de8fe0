"""The standard formula: from the company's position to its SCR, MCR and economic balance sheet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cloture.core.errors import SettingsError
from cloture.core.text import Text, first_few
from cloture.curves.curve import Curve
from cloture.solvency import counterparty
from cloture.solvency.aggregation import Branch, build_tree
from cloture.solvency.assessment import Assessment
from cloture.solvency.counterparty import Exposure
from cloture.solvency.interest import InterestRisk, interest_risk, regime_curves
from cloture.solvency.market import market_charges
from cloture.solvency.minimum import MinimumCapital, minimum_capital
from cloture.solvency.names import KINDS, label
from cloture.solvency.non_life import Underwriting, underwriting
from cloture.solvency.operational import Activity, operational_charge, uncapped_charge
from cloture.solvency.position import Position
from cloture.solvency.regime import RiskRegime
from cloture.solvency.revaluation import prefix_of, revaluation_charges
from cloture.solvency.risk_margin import RiskMargin, RunOff, risk_margin
from cloture.solvency.trail import Charge, Trail


@dataclass(frozen=True, eq=False, kw_only=True)
class Standard(Assessment):
    """With the intermediate amounts that an auditor follows."""

    mcr: MinimumCapital
    risk_margin: RiskMargin
    interest: InterestRisk
    underwriting: Underwriting
    counterparties: tuple[Exposure, ...]


def assess_standard(position: Position, regime: RiskRegime, trail: Trail) -> Standard:
    """SCR = basic SCR + intangibles + operational − loss absorption. Own funds = assets − liabilities."""
    curves = regime_curves(position.curve, regime, trail, position.settings.extrapolation)
    curve, holdings, given = curves.base, position.holdings, _given_charges(position, trail)
    net = underwriting(position, curve, regime, trail)
    insurance = _with_given({**net.charges, **revaluation_charges(position.funds, curve, regime, trail)}, given)
    reinsurers = _reinsurers(position, curve, net, regime, trail)
    counterparties = (*reinsurers, *counterparty.bank_exposures(holdings, regime.default))
    interest = interest_risk(holdings, position.net_flows, curves)
    financial = {
        "interest": interest.charge,
        **market_charges(holdings, curve, position.currency, regime, position.settings, trail),
        **_default_charges(position, counterparties, regime, trail),
    }
    charges = _with_given(insurance | {risk: Charge(amount) for risk, amount in financial.items()}, given)
    basic = _basic(charges, regime, interest.rates_fall, trail)

    activity = _activity(position, curve, regime, trail)
    taken_over = {risk: charge for risk, charge in insurance.items() if risk not in financial}
    taken_over["default_type1"] = Charge(_type1(reinsurers, regime))
    margin = risk_margin(RunOff(position, curve, regime, taken_over, net, activity), trail)
    scr = _add_ons(basic, position, _with_margin(activity, margin, regime), given, regime, trail)
    return Standard(
        scr,
        _assets(position, reinsurers, regime, trail),
        _best_estimates(position, curve) | {"risk_margin": margin.amount},
        holdings.total("liability"),
        _allocate(scr, basic, charges, position, curve),
        mcr=minimum_capital(position, curve, scr.charge, regime, trail),
        risk_margin=margin,
        interest=interest,
        underwriting=net,
        counterparties=counterparties,
    )


def _given_charges(position: Position, trail: Trail) -> dict[str, float]:
    given: dict[str, float] = {}
    for charge in position.settings.charges:
        if charge.risk in given:
            raise SettingsError(
                f"closing.toml, solvency.charges: {charge.risk} is given twice for {trail.title}. Keep one."
            )
        given[charge.risk] = charge.amount
    return given


def _with_given(charges: Mapping[str, Charge], given: Mapping[str, float]) -> dict[str, Charge]:
    known = {risk: replace(charges.get(risk, Charge(0.0)), amount=amount) for risk, amount in given.items()}
    return {risk: charge for risk, charge in {**charges, **known}.items() if risk != "loss_absorption"}


def _reinsurers(
    position: Position, curve: Curve, net: Underwriting, regime: RiskRegime, trail: Trail
) -> list[Exposure]:
    if not position.reinsurers:
        return []
    gross = underwriting(position, curve, regime, Trail(trail.title), gross=True)
    before, after = (
        build_tree({risk: charge.amount for risk, charge in u.charges.items()}, regime.correlations).charge
        for u in (gross, net)
    )
    return counterparty.reinsurer_exposures(position, curve, max(before - after, 0.0), regime.default)


def _type1(exposures: tuple[Exposure, ...] | list[Exposure], regime: RiskRegime) -> float:
    return counterparty.type1_charge([e.loss for e in exposures], [e.probability for e in exposures], regime.default)


def _default_charges(
    position: Position, exposures: tuple[Exposure, ...], regime: RiskRegime, trail: Trail
) -> dict[str, float]:
    overdue, other = position.holdings.total("overdue_receivable"), position.holdings.total("receivable")
    if exposures or overdue or other:
        trail.use(regime.default)
    if unrated := [exposure for exposure in exposures if exposure.unrated and exposure.loss]:
        message = Text(
            "these banks and reinsurers have no rating, so up to the whole of their {loss:,.0f} at risk is charged: "
            "{names}. Give their ratings.",
            "ces banques et réassureurs n'ont pas de notation ; le capital peut atteindre la totalité des {loss:,.0f} "
            "exposés : {names}. Donnez leurs notations.",
            loss=sum(exposure.loss for exposure in unrated),
            names=first_few(exposure.name for exposure in unrated),
        )
        trail.note("unrated_counterparties", message, "warning")
    return {
        "default_type1": _type1(exposures, regime),
        "default_type2": counterparty.type2_charge(overdue, other, regime.default),
    }


def _basic(charges: Mapping[str, Charge], regime: RiskRegime, rates_fall: bool, trail: Trail) -> Branch:
    basic = build_tree({risk: c.amount for risk, c in charges.items()}, regime.correlations, rates_fall=rates_fall)
    placed = basic.charges()
    for name, table in regime.correlations.items():
        if placed[name]:
            trail.use(table)
    for risk, charge in charges.items():
        if charge.amount and risk not in placed:
            message = Text(
                "the charge of {amount:,.0f} for {risk} is in none of the regime's modules, and "
                "is left out of the SCR.",
                "le capital de {amount:,.0f} au titre de {risk} n'entre dans aucun module du "
                "régime et reste hors du SCR.",
                amount=charge.amount,
                risk=risk,
            )
            trail.note("risk_outside_regime", message, "warning")
    return basic


def _activity(position: Position, curve: Curve, regime: RiskRegime, trail: Trail) -> Activity:
    life, lines = position.settings.life, position.lines
    if position.has_life:
        trail.inputs["life_premiums"] = life.premiums
    premiums = (life.premiums or 0.0) * position.has_life
    return Activity(
        non_life_premiums=sum(line.earned for line in lines),
        non_life_premiums_before=sum(
            line.earned if line.earned_before is None else line.earned_before for line in lines
        ),
        life_premiums=premiums,
        life_premiums_before=premiums if life.premiums_before is None else life.premiums_before,
        non_life_provisions=sum(line.gross.value(curve) for line in lines),
        annuity_provisions=sum(f.flows.value(curve) for f in position.funds if prefix_of(f, regime) == "annuity"),
        life_provisions=sum(f.flows.value(curve) for f in position.funds if prefix_of(f, regime) == "life"),
    )


def _with_margin(activity: Activity, margin: RiskMargin, regime: RiskRegime) -> Activity:
    """Where provisions include the risk margin, it is spread in proportion to the best estimates."""
    total = float(activity.non_life_provisions + activity.annuity_provisions + activity.life_provisions)
    loading = 1 + margin.amount / total if regime.operational.with_risk_margin and total > 0 else 1.0
    return replace(
        activity,
        non_life_provisions=activity.non_life_provisions * loading,
        annuity_provisions=activity.annuity_provisions * loading,
        life_provisions=activity.life_provisions * loading,
    )


def _add_ons(
    basic: Branch, position: Position, activity: Activity, given: Mapping[str, float], regime: RiskRegime, trail: Trail
) -> Branch:
    held = position.holdings.total("intangible")
    intangible = held * trail.use(regime.intangible).rate if held else 0.0
    operational = float(operational_charge(basic.charge + intangible, activity, trail.use(regime.operational)))
    if operational < (uncapped := float(uncapped_charge(activity, regime.operational))):
        message = Text(
            "operational risk of {uncapped:,.0f} is capped at {cap:.0%} of the basic SCR.",
            "le risque opérationnel de {uncapped:,.0f} est plafonné à {cap:.0%} du SCR de base.",
            uncapped=uncapped,
            cap=regime.operational.cap,
        )
        trail.note("operational_capped", message)
    before, absorbed = basic.charge + intangible + operational, given.get("loss_absorption", 0.0)
    if absorbed and absorbed >= before:
        raise SettingsError(
            f"closing.toml, solvency.charges: {label('loss_absorption').en.lower()} of {absorbed:,.0f} would cancel "
            f"the whole SCR of {before:,.0f} under {trail.title}. Lower it."
        )
    trail.inputs.update({"loss_absorption": None, **given})
    parts = (
        Branch("intangible", intangible),
        Branch("operational", operational),
        Branch("loss_absorption", 0.0 - absorbed),
    )
    return Branch("scr", before - absorbed, (basic, *parts))


def _assets(position: Position, reinsurers: list[Exposure], regime: RiskRegime, trail: Trail) -> dict[str, float]:
    assets = {kind: position.holdings.total(kind) for kind in KINDS if kind != "liability"}
    assets["recoverables"] = sum(exposure.recoverable for exposure in reinsurers)
    if reinsurers and regime.expected_default is not None:
        rate = trail.use(regime.expected_default).rate
        assets["expected_default"] = -sum(counterparty.expected_default(exposure, rate) for exposure in reinsurers)
    return assets


def _best_estimates(position: Position, curve: Curve) -> dict[str, float]:
    return {
        "claims": sum(line.claims.value(curve) for line in position.lines),
        "premiums": sum(line.unexpired.value(curve) for line in position.lines),
        **{k: sum(f.flows.value(curve) for f in position.funds if f.kind == k) for k in ("annuities", "life")},
    }


def _allocate(
    scr: Branch, basic: Branch, charges: Mapping[str, Charge], position: Position, curve: Curve
) -> dict[str, float]:
    """Each risk's Euler contribution goes to the lines that bear it; the rest follows their net best estimates."""
    keys: dict[str, float] = defaultdict(float)
    for line in position.lines:
        keys[line.name] += max((line.gross - line.ceded).value(curve), 0.0)
    for fund in position.funds:
        keys[fund.name] += max(fund.flows.value(curve), 0.0)
    allocation = dict.fromkeys(keys, 0.0)
    for branch, _, share in basic.walk():
        weights = charges[branch.name].weights if branch.name in charges else {}
        if total := sum(weights.values()):
            for name, weight in weights.items():
                allocation[name] += basic.charge * share * weight / total
    rest, total = scr.charge - sum(allocation.values()), sum(keys.values())
    return {name: own + rest * (keys[name] / total if total else 1 / len(keys)) for name, own in allocation.items()}
