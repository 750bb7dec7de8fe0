"""Reserves from a `triangles` table alone, outside a close."""

from __future__ import annotations

from datetime import date
from math import fsum
from typing import TYPE_CHECKING

from cloture.core.errors import DataError
from cloture.core.names import match_name
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.settings.reserving import ReservingSettings
from cloture.steps import ranges
from cloture.steps.reserving import certification, company
from cloture.steps.reserving.line import Simulation, estimate
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.scope import left_out, paid_lines
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR, Experience

if TYPE_CHECKING:
    import pandas as pd


def reserve_table(table: pd.DataFrame, settings: ReservingSettings, seed: int, period: str | None = None) -> Result:
    """Every line's figures and the company's. The statutory reserve needs `settings` to name a regime."""
    lines = paid_lines(table)
    if not lines:
        raise DataError(
            Text("The file holds no paid triangle. Add one.", "Le fichier n'a aucun triangle de règlements.")
        )
    for name, setting in settings.named_lines():
        match_name(name, lines, setting)
    simulation = Simulation(seed, settings.draws_for(max(lines.values())))
    by_line = merge(_line(table[table["line"] == line], line, settings, simulation, period) for line in lines)
    paid = Figure("paid", fsum(by_line.by_line("paid").values()))
    total = company.add_up(by_line, settings.correlation, settings.correlations, seed)
    spread = ranges.company_range(by_line, settings.correlation, settings.correlations, seed)
    return merge([by_line, total, spread, Result([paid], findings=list(left_out(table, settings, period)))])


def _line(
    rows: pd.DataFrame, line: str, settings: ReservingSettings, simulation: Simulation, period: str | None
) -> Result:
    older = rows[rows["origin"] == PRIOR].sort_values("age").groupby("measure")["value"].last()
    older_paid = float(older.get("paid", 0.0))
    experience = Experience.from_table(rows, float(older["incurred"]) - older_paid if "incurred" in older else None)
    sheet, methods = Sheet(line), Methods(experience, settings.of_line(line, period))
    estimate(sheet, methods, simulation)
    origins, paid, ultimate = experience.paid.origins, list(experience.paid.latest), list(methods.selected[0])
    if experience.prior_reserve is not None:
        origins, paid, ultimate = (*origins, PRIOR), [*paid, older_paid], [*ultimate, float(older["incurred"])]
    sheet.by_origin("paid", origins, paid)
    sheet.by_origin("reserve.ultimate", origins, ultimate)
    if methods.choices.regime:
        from cloture.packs.reserving import regime_in_force

        law = regime_in_force(methods.choices.regime, "", date.today(), {})
        certification.certify(sheet, experience, methods.choices, law, 12)
    reserves = sheet.result()
    return merge([reserves, ranges.line_range(line, experience, reserves)])
