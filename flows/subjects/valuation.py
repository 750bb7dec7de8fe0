"""The curve, then provisions, best estimate, margins and adequacy."""

from __future__ import annotations

import pandas as pd

from cloture.core.names import match_name, same_name
from cloture.core.results import Result, merge
from cloture.core.text import Text
from cloture.steps.valuation.development import YEARS
from cloture.steps.valuation.line import READS
from flows.context import Close
from flows.subjects.inputs import part_of
from tasks import valuation as tasks

_NO_CURVE = Text(
    "There is no yield curve, so nothing is discounted: no best estimate, margins or adequacy test. Add a curve "
    "extract, or set flat_rate under [valuation.curve].",
    "Faute de courbe des taux, rien n'est actualisé : ni meilleure estimation, ni marges, ni test de suffisance. "
    "Ajoutez l'extraction curve ou fixez flat_rate sous [valuation.curve].",
)
_NO_RESERVES = Text("There are no claims reserves to value.", "Il n'y a pas de provisions pour sinistres à évaluer.")


def build_curve(close: Close) -> None:
    settings, quotes = close.settings.valuation.curve, close.snapshots.get("curve")
    if quotes is not None or settings.flat_rate is not None:
        previous = close.previous.result("curve") if close.previous else Result()
        close.results["curve"] = close.run(
            tasks.build_curve, site=close.site, quotes=quotes, settings=settings, period=close.period, previous=previous
        )


def value(close: Close) -> None:
    """With no curve, later subjects see no valuation: only the undiscounted `provisions`."""
    settings, reserving = close.settings.valuation, close.results.get("reserving", Result())
    lines = list(reserving.by_line("reserve.selected"))
    if not lines:
        close.skip("valuation", _NO_RESERVES)
        return
    for name in settings.lines:
        match_name(name, lines, f"valuation.lines.{name}")
    curve = close.results["curve"].select("curve") if "curve" in close.results else None
    anniversaries = _anniversaries(close)
    jobs = {
        line: {
            "line": line,
            "period": close.period,
            "reserving": reserving.select(*READS, line=line),
            "triangles": close.results["triangles"].select("triangles", line=line),
            "published": {back: _rows_of(table, line) for back, table in anniversaries.items()},
            "curve": curve,
            "timing": settings.timing,
            "claims_handling": settings.handling_rate(line),
            "booked": settings.booked,
            "year_end": close.settings.company.fiscal_year_end,
        }
        for line in lines
    }
    by_line = merge(close.map(tasks.value_line, jobs).values())
    company = close.run(
        tasks.assess_company,
        lines=by_line,
        draws=_draws(close),
        curve=curve,
        settings=settings.margin,
        deferred_acquisition_costs={line: settings.of_line(line).deferred_acquisition_costs for line in lines},
    )
    if curve is None:
        close.skip("curve", _NO_CURVE)
    close.results["valuation" if curve else "provisions"] = merge([by_line, company])


def _draws(close: Close) -> Result:
    if close.settings.valuation.margin.distribution == "ranges":
        return part_of(close, "ranges", "_range_draws")
    return part_of(close, "reserving", "_reserve_draws")


def _anniversaries(close: Close) -> dict[int, pd.DataFrame]:
    """The reserves published a whole number of years ago, in today's unit."""
    tables = {}
    for run in close.earlier:
        years, months = divmod(close.period.months_since(run.period), 12)
        if not months and years < YEARS and close.same_unit(run):
            tables[years] = run.result("reserves").tables.get("reserves")
    return {years: table for years, table in tables.items() if table is not None}


def _rows_of(reserves: pd.DataFrame, line: str) -> pd.DataFrame:
    return reserves.loc[[same_name(name, line) for name in reserves["line"]], ["origin", "ultimate"]]
