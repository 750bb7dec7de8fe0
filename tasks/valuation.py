"""The curve, and the value of the claims reserve."""

from collections.abc import Mapping

import pandas as pd

from cloture.core.period import Period
from cloture.core.results import Result, Snapshot, merge
from cloture.curves.curve import Curve
from cloture.settings.valuation import CurveSettings, MarginSettings
from cloture.steps import curve as curve_step
from cloture.steps.valuation import company, development
from cloture.steps.valuation.line import best_estimate, provisions
from cloture.store.site import Site
from cloture.valuation.flows import Timing
from tasks.step import step


@step("Build the curve")
def build_curve(
    site: Site, quotes: Snapshot | None, settings: CurveSettings, period: Period, previous: Result
) -> Result:
    """Zero rates from the period's quotes, or from a flat rate."""
    return curve_step.build(site, quotes, settings, period, previous)


@step("Value the claims")
def value_line(
    line: str,
    period: Period,
    reserving: Result,
    triangles: Result,
    published: Mapping[int, pd.DataFrame],
    curve: Result | None,
    timing: Timing,
    claims_handling: float,
    booked: str,
    year_end: int,
) -> Result:
    """A line's provisions, its claims development and, given a curve, its best estimate."""
    parts = [
        provisions(line, reserving, claims_handling, booked),
        development.line_table(
            line, period, reserving.tables["reserves"], triangles.tables["triangles"], published, year_end
        ),
    ]
    if curve is not None:
        rates = Curve.from_frame(curve.tables["curve"])
        parts.append(best_estimate(line, reserving.tables["future_payments"], rates, timing, claims_handling))
    return merge(parts)


@step("Add margins and test adequacy")
def assess_company(
    lines: Result,
    draws: Result,
    curve: Result | None,
    settings: MarginSettings,
    deferred_acquisition_costs: Mapping[str, float],
) -> Result:
    """Company totals and, given a curve, risk margins, the IFRS 17 liability and the adequacy test."""
    if curve is None:
        return company.totals(lines)
    simulated, rates = next(iter(draws.tables.values()), None), Curve.from_frame(curve.tables["curve"])
    return merge([company.totals(lines), company.assess(lines, simulated, rates, settings, deferred_acquisition_costs)])
