"""The minimum capital requirement (Regulation 2015/35, arts. 248 to 251)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.solvency.parameters import Corridor, LifeMinimum
from cloture.solvency.position import Position
from cloture.solvency.regime import RiskRegime
from cloture.solvency.trail import Trail


def linear_non_life(volumes: Mapping[str, tuple[float, float]], regime: RiskRegime, trail: Trail) -> float:
    """Σ α × net best estimate + β × net written premiums by segment, each floored at 0. QIS4 takes the larger term."""
    combine = sum if trail.use(regime.mcr).combine == "sum" else max
    total = 0.0
    for segment, (provisions, premiums) in volumes.items():
        row = trail.known(regime.mcr_factors, segment)
        total += combine([row.provisions * max(provisions, 0.0), row.premiums * max(premiums, 0.0)])
    return total


def linear_life(
    rule: LifeMinimum,
    *,
    guaranteed: float = 0.0,
    discretionary: float = 0.0,
    unit_linked: float = 0.0,
    other: float = 0.0,
    capital_at_risk: float = 0.0,
) -> float:
    """Factors on net best estimates and capital at risk. Future discretionary benefits lower it."""
    return (
        rule.guaranteed * max(guaranteed, 0.0)
        - rule.discretionary * max(discretionary, 0.0)
        + rule.unit_linked * max(unit_linked, 0.0)
        + rule.other * max(other, 0.0)
        + rule.capital_at_risk * max(capital_at_risk, 0.0)
    )


def within_corridor(linear: float, scr: float, corridor: Corridor, floor: float = 0.0) -> float:
    """max(floor, min(max(linear, low × SCR), high × SCR))."""
    return max(floor, min(max(linear, corridor.low * scr), corridor.high * scr))


@dataclass(frozen=True)
class MinimumCapital:
    linear: float
    amount: float


def minimum_capital(position: Position, curve: Curve, scr: float, regime: RiskRegime, trail: Trail) -> MinimumCapital:
    linear, floor = _linear(position, curve, regime, trail), _floor(position, regime, trail)
    corridor = trail.use(regime.mcr_corridor)
    amount = within_corridor(linear, scr, corridor, floor)
    if amount != linear:
        by_floor = amount > within_corridor(linear, scr, corridor)
        bound = Text("its absolute floor", "son plancher absolu") if by_floor else Text("its corridor", "son corridor")
        message = Text(
            "the linear MCR of {linear:,.0f} is brought to {amount:,.0f} by {bound}.",
            "le MCR linéaire de {linear:,.0f} est porté à {amount:,.0f} par {bound}.",
            linear=linear,
            amount=amount,
            bound=bound,
        )
        trail.note("mcr_floor" if by_floor else "mcr_corridor", message)
    return MinimumCapital(linear, amount)


def _linear(position: Position, curve: Curve, regime: RiskRegime, trail: Trail) -> float:
    volumes: dict[str, tuple[float, float]] = defaultdict(lambda: (0.0, 0.0))
    for line in position.lines:
        provisions, premiums = volumes[str(line.segment)]
        net = (line.gross - line.ceded).value(curve)
        volumes[str(line.segment)] = (provisions + net, premiums + line.written * (1 - line.cession))
    annuities, life = (sum(f.flows.value(curve) for f in position.funds if f.kind == k) for k in ("annuities", "life"))
    total = linear_non_life(volumes, regime, trail) + regime.mcr.annuities * max(annuities, 0.0)
    if position.has_life:
        split = {"guaranteed" if position.settings.life.with_profits else "other": life}
        total += linear_life(trail.use(regime.mcr_life), capital_at_risk=position.capital_at_risk, **split)
    return total


def _floor(position: Position, regime: RiskRegime, trail: Trail) -> float:
    """The user's, or the regime's in the close's amounts. A company in both life and non-life adds the two."""
    rule, given = regime.mcr_floor, position.settings.mcr_floor
    rate = position.rate(rule.currency, rule.parities) if rule else None
    if given is not None or rule is None or rate is None:
        trail.inputs["mcr_floor"] = given
        return given or 0.0
    segments = {line.segment for line in position.lines} | {f.segment for f in position.funds if f.kind == "annuities"}
    non_life = rule.liability if segments & set(trail.use(rule).liability_segments) else rule.non_life
    return rate * (non_life * (bool(segments) or not position.has_life) + rule.life * position.has_life)
