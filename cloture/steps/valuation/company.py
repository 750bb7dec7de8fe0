"""Company totals, risk margins, the IFRS 17 liability and the adequacy test."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from math import fsum

import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, company_totals, merge
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.settings.valuation import MarginSettings
from cloture.steps.valuation.development import company_table
from cloture.steps.valuation.line import duration
from cloture.steps.valuation.outcomes import outcomes_of
from cloture.valuation.margins import Adequacy, Outcomes

_LEVELS = (0.75, 0.9, 0.95, 0.99)
_ADDITIVE = ("provision.claims", "claims_handling", "best_estimate.claims", "best_estimate.discounting")
_TEST_KEYS = ("lat.booked", "lat.deferred_acquisition_costs", "margin.economic", "lat.surplus", "lat.shortfall")


def totals(lines: Result) -> Result:
    figures = company_totals(lines, _ADDITIVE, list(lines.by_line("provision.claims")))
    figures += segment_totals(lines, ("best_estimate.cash_flow", "best_estimate.sensitivity"))
    if "claim_cash_flows" in lines.tables:
        figures += duration(lines.tables["claim_cash_flows"], None)
    development = lines.tables.get("claims_development")
    return Result(figures, {} if development is None else {"claims_development": company_table(development)})


def segment_totals(result: Result, keys: Collection[str]) -> list[Figure]:
    """The company's figure for each segment of these keys, where a line without the segment has nothing in it."""
    parts: dict[tuple[str, str | None], list[float]] = {}
    for figure in result.figures:
        if figure.key in keys and figure.line is not None:
            parts.setdefault((figure.key, figure.segment), []).append(figure.value)
    return [Figure(key, fsum(values), None, segment) for (key, segment), values in parts.items()]


def assess(
    lines: Result, draws: pd.DataFrame | None, curve: Curve, settings: MarginSettings, deferred: Mapping[str, float]
) -> Result:
    """`deferred` holds each line's deferred acquisition costs."""
    estimates = lines.by_line("best_estimate.claims")
    outcomes, findings = outcomes_of(draws, estimates)
    flows = lines.tables["claim_cash_flows"]
    margins = merge(
        _margins(line, outcomes[line], flows if line is None else flows[flows["line"] == line], curve, settings)
        for line in (*estimates, None)
        if line in outcomes
    )
    adjustments = _allocate(margins, settings)
    return merge(
        [
            Result(list(_liabilities(outcomes, adjustments)), findings=findings),
            margins,
            _adequacy(lines, adjustments, deferred),
        ]
    )


def _margins(
    line: str | None, outcomes: Outcomes, flows: pd.DataFrame, curve: Curve, settings: MarginSettings
) -> Result:
    times, discounted = flows["time"].to_numpy(float), flows["discounted"].to_numpy(float)
    cost = outcomes.cost_of_capital_margin(settings.cost_of_capital, times, discounted, curve.discount)
    figures, floored = [Figure("margin.cost_of_capital", cost, line)], []
    for level in sorted({*_LEVELS, settings.confidence}):
        figures.append(Figure("margin.quantile", outcomes.quantile_margin(level), line, f"{level:g}"))
        figures.append(Figure("margin.tvar", outcomes.tvar_margin(level), line, f"{level:g}"))
        floored += [_floored(line, level)] if outcomes.is_floored(level) else []
    return Result(figures, findings=floored)


def _allocate(margins: Result, settings: MarginSettings) -> dict[str | None, float]:
    """The company's margin, shared in proportion to the lines' own. With no company margin, each keeps its own."""
    key = f"margin.{settings.method}"
    segment = None if settings.method == "cost_of_capital" else f"{settings.confidence:g}"
    alone, company = margins.by_line(key, segment), margins.value(key, None, segment)
    if company is None:
        return dict(alone.items())
    total = fsum(alone.values())
    shares = {line: margin / total if total else 1 / len(alone) for line, margin in alone.items()}
    return {**{line: company * share for line, share in shares.items()}, None: company}


def _liabilities(outcomes: Mapping[str | None, Outcomes], adjustments: Mapping[str | None, float]) -> Iterator[Figure]:
    for line, adjustment in adjustments.items():
        yield Figure("ifrs17.risk_adjustment", adjustment, line)
        yield Figure("ifrs17.liability", outcomes[line].best_estimate + adjustment, line)
        if outcomes[line].draws.std() > 0:
            yield Figure("ifrs17.confidence", outcomes[line].confidence(adjustment), line)


def _adequacy(lines: Result, margins: Mapping[str | None, float], deferred: Mapping[str, float]) -> Result:
    """Line by line: one line's surplus does not cover another's shortfall."""
    provisions, handling = lines.by_line("provision.claims"), lines.by_line("claims_handling")
    figures, findings = [], []
    for line, estimate in lines.by_line("best_estimate.claims").items():
        test = Adequacy(provisions[line] + handling[line], estimate, margins.get(line, 0.0), deferred[line])
        values = (test.booked, test.deferred_acquisition_costs, test.economic_margin, test.surplus, test.shortfall)
        figures += [Figure(key, value, line) for key, value in zip(_TEST_KEYS, values, strict=True)]
        findings += [_inadequate(line, test)] if round(test.shortfall, 2) else []
    return Result([*figures, *company_totals(Result(figures), _TEST_KEYS, list(provisions))], findings=findings)


def _floored(line: str | None, level: float) -> Finding:
    message = Text(
        "The quantile margin at {level:.1%} was raised to its floor: half a standard deviation from 75%, else nil.",
        "La marge par quantile à {level:.1%} a été portée à son plancher : un demi-écart-type dès 75 %, sinon zéro.",
        level=level,
    )
    return Finding("valuation.margin_floored", message, "info", line)


def _inadequate(line: str, test: Adequacy) -> Finding:
    message = Text(
        "The liability adequacy test fails: the provision, {booked:,.0f} net of deferred acquisition costs, is "
        "{shortfall:,.0f} short of the best estimate with its margin. Book the shortfall in full.",
        "Le test de suffisance du passif échoue : la provision, {booked:,.0f} nette des frais d'acquisition reportés, "
        "est inférieure de {shortfall:,.0f} à la meilleure estimation avec sa marge. Comptabilisez toute "
        "l'insuffisance.",
        booked=test.booked - test.deferred_acquisition_costs,
        shortfall=test.shortfall,
    )
    return Finding("valuation.inadequate", message, line=line)
