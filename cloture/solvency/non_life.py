"""Underwriting risk of the non-life and health lines: premium and reserve, lapse, catastrophe."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import hypot

import numpy as np

from cloture.core.names import same_name
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.solvency import premium_reserve as formulas
from cloture.solvency.aggregation import euler_shares
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.parameters import Module, Segment
from cloture.solvency.position import Line, Position
from cloture.solvency.premium_reserve import SegmentRisk
from cloture.solvency.regime import RiskRegime
from cloture.solvency.trail import Charge, Trail


@dataclass(frozen=True, eq=False)
class Underwriting:
    """The charges by risk, and each module's segments."""

    charges: dict[str, Charge]
    segments: dict[Module, dict[str, SegmentRisk]]


def underwriting(
    position: Position, curve: Curve, regime: RiskRegime, trail: Trail, gross: bool = False
) -> Underwriting:
    """`gross` ignores reinsurance, to measure what it saves. Catastrophe scenarios stay as given, net."""
    lines = [_without_reinsurance(line) for line in position.lines] if gross else position.lines
    result = Underwriting({}, {})
    for module in regime.segment_correlations:
        own = [line for line in lines if regime.module_of(line.segment) == module]
        if not own:
            continue
        segments, charge = _premium_reserve(own, module, curve, regime, trail, gross)
        result.segments[module] = segments
        result.charges[f"{module}_premium_reserve"] = charge
        result.charges[f"{module}_catastrophe"] = _catastrophe(own, module, position, regime, trail)
        if regime.lapse is not None:
            result.charges[f"{module}_lapse"] = _lapse(own, curve, trail.use(regime.lapse).rate)
    if lines and regime.premium_reserve.written_uplift is None:
        trail.inputs["future_premiums"] = sum(line.terms.future_premiums for line in lines)
    return result


def _without_reinsurance(line: Line) -> Line:
    nothing = CashFlows()
    return replace(line, ceded_claims=nothing, ceded_unexpired=nothing, cession=0.0, proportional_cession=0.0)


def _premium_reserve(
    lines: Sequence[Line], module: Module, curve: Curve, regime: RiskRegime, trail: Trail, gross: bool
) -> tuple[dict[str, SegmentRisk], Charge]:
    """The charge is shared between segments by Euler's rule, and within one by volume."""
    rule, correlation = trail.use(regime.premium_reserve), trail.use(regime.segment_correlations[module])
    groups = {name: own for name in correlation.risks if (own := [line for line in lines if line.segment == name])}
    segments = {name: _segment(name, own, curve, regime, trail, gross) for name, own in groups.items()}
    deviations = [segment.deviation(rule) for segment in segments.values()]
    weights: dict[str, float] = {}
    for own, share in zip(
        groups.values(), euler_shares(deviations, formulas.submatrix(correlation, list(groups))), strict=True
    ):
        volumes = {line.name: sum(_volumes([line], curve, regime)) for line in own}
        weights |= {name: float(share) * volume / sum(volumes.values()) for name, volume in volumes.items() if volume}
    return segments, Charge(float(formulas.premium_reserve_risk(segments, correlation, rule).charge), weights)


def _volumes(lines: Sequence[Line], curve: Curve, regime: RiskRegime) -> tuple[float, float]:
    """Net premium and reserve volumes. Next year's writings are the last twelve months', grown at the line's rate."""
    gross = [[line.written, line.earned, line.written * (1 + line.terms.growth), line.next_earned] for line in lines]
    written, earned, next_written, next_earned = np.array([1 - line.cession for line in lines]) @ np.array(gross)
    premium = formulas.premium_volume(
        regime.premium_reserve,
        written=written,
        earned=earned,
        next_written=next_written,
        next_earned=next_earned,
        future=sum(line.terms.future_premiums for line in lines),
    )
    return float(premium), max(sum((line.claims - line.ceded_claims).value(curve) for line in lines), 0.0)


def _segment(
    name: str, lines: Sequence[Line], curve: Curve, regime: RiskRegime, trail: Trail, gross: bool
) -> SegmentRisk:
    row = trail.known(regime.segments, name)
    premium, reserve = _volumes(lines, curve, regime)
    if (net := sum((line.claims - line.ceded_claims).value(curve) for line in lines)) < 0:
        message = Text(
            "the net best estimate of {segment} is {net:,.0f}: its reserve volume is floored at 0.",
            "la meilleure estimation nette de {segment} est de {net:,.0f} : son volume de réserves est porté à 0.",
            segment=name,
            net=net,
        )
        trail.note("negative_reserves", message)
    sigma = _blend(name, row, lines, premium, regime, trail)
    cover = regime.non_proportional_cover
    if row.non_proportional < 1 and not gross:
        needs_cover = cover is not None and trail.use(cover).required
        sigma *= 1.0 if needs_cover and not all(line.non_proportional for line in lines) else row.non_proportional
    regions: dict[str, float] = defaultdict(float)
    for line in lines:
        for region, share in line.terms.regions.items():
            regions[region] += share * sum(_volumes([line], curve, regime))
    spread_out = row.regions and all(line.terms.regions for line in lines)
    index = formulas.regional_index(list(regions.values())) if spread_out else 1.0
    return SegmentRisk(premium, reserve, sigma, row.reserve, index)


def _blend(name: str, row: Segment, lines: Sequence[Line], volume: float, regime: RiskRegime, trail: Trail) -> float:
    """The market's premium sigma, blended with the segment's own where the regime gives its history credit."""
    if regime.credibility is None or not row.history or volume <= 0:
        return row.premium
    weights = trail.use(regime.credibility).weights[row.history]
    years = min(row.history, len(weights), *(len(line.history) for line in lines))
    if years < 2 or not weights[years - 1]:
        message = Text(
            "{years} years of loss ratios earn no credibility in {segment}: the market's premium sigma applies.",
            "{years} années de ratios de sinistres n'ont aucune crédibilité en {segment} : l'écart type de marché "
            "s'applique.",
            years=years,
            segment=name,
        )
        trail.note("no_credibility", message)
        return row.premium
    history = np.sum([np.array(line.history[:years]) * (1 - line.cession) for line in lines], axis=0)
    own = formulas.own_sigma(history[:, 0], history[:, 1], volume)[1]
    return formulas.credible_sigma(own, row.premium, weights[years - 1])


def _lapse(lines: Sequence[Line], curve: Curve, rate: float) -> Charge:
    """Policies leave with their unearned premium, in the lines where that exceeds the premium provision (art. 118)."""
    strains = {
        line.name: max(line.unearned - line.ceded_unearned - (line.unexpired - line.ceded_unexpired).value(curve), 0.0)
        for line in lines
    }
    return Charge(rate * sum(strains.values()), strains)


def _catastrophe(lines: Sequence[Line], module: Module, position: Position, regime: RiskRegime, trail: Trail) -> Charge:
    """√Σ loss² over the user's scenarios; with none, over each segment's factor × next year's net written premiums."""
    risk = f"{module}_catastrophe"
    scenarios = [
        (line.name, scenario.loss)
        for scenario in position.settings.catastrophes
        for line in lines
        if same_name(scenario.line, line.name)
    ]
    weights: dict[str, float] = defaultdict(float)
    if scenarios:
        for name, loss in scenarios:
            weights[name] += loss**2
        if bare := [line.name for line in lines if line.name not in weights and line.written > 0]:
            message = Text(
                "these lines have no catastrophe scenario, and so no catastrophe charge: {lines}.",
                "ces branches n'ont pas de scénario de catastrophe, donc pas de capital à ce titre : {lines}.",
                lines=", ".join(bare),
            )
            trail.note("lines_without_scenario", message)
        trail.inputs[risk] = amount = hypot(*(loss for _, loss in scenarios))
        return Charge(amount, weights)
    losses: dict[str | None, dict[str, float]] = defaultdict(dict)
    for line in lines:
        if (factor := trail.row(regime.catastrophe, line.segment)) is None:
            trail.inputs[risk] = None
        next_written = max(line.written * (1 + line.terms.growth) * (1 - line.cession), 0.0)
        losses[line.segment][line.name] = (factor or 0.0) * next_written
    for by_line in losses.values():
        weights.update({name: loss * sum(by_line.values()) for name, loss in by_line.items()})
    return Charge(hypot(*(sum(by_line.values()) for by_line in losses.values())), weights)
