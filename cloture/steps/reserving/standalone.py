"""Reserves from a `triangles` table alone, outside a close."""

from __future__ import annotations

from datetime import date
from math import fsum

import pandas as pd

from cloture.core.errors import DataError
from cloture.core.names import match_name
from cloture.core.period import Period
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.settings.reserving import ReservingSettings
from cloture.steps import ranges
from cloture.steps.reserving import certification, company, workings
from cloture.steps.reserving.line import Simulation, estimate
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.scope import left_out, paid_lines
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR, Experience


def reserve_table(table: pd.DataFrame, settings: ReservingSettings, seed: int, period: str | None = None) -> Result:
    """Every line's figures and the company's. The statutory reserve needs `settings` to name a regime."""
    table, lines = with_incurred(table), paid_lines(table)
    if not lines:
        raise DataError(
            Text(
                "The file holds no paid triangle. Add one.",
                "Le fichier n'a aucun triangle de règlements. Ajoutez-en un.",
            )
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
    older_reserve = older.get("case_reserve", older["incurred"] - older_paid if "incurred" in older else None)
    experience = Experience.from_table(rows, None if older_reserve is None else float(older_reserve))
    sheet, methods = Sheet(line), Methods(experience, settings.of_line(line, period))
    estimate(sheet, methods, simulation)
    workings.reserves(sheet, methods, older_paid)
    sheet.by_origin("paid", list(sheet.tables["reserves"]["origin"]), sheet.tables["reserves"]["paid"])
    if methods.choices.regime:
        from cloture.packs.reserving import regime_in_force

        law = regime_in_force(methods.choices.regime, "", Period.parse(period).end if period else date.today(), {})
        certification.certify(sheet, experience, methods.choices, law, 12)
    reserves = sheet.result()
    return merge([reserves, ranges.line_range(line, experience, reserves)])


def with_incurred(rows: pd.DataFrame) -> pd.DataFrame:
    """As in a close, incurred is paid plus case reserves wherever both are given."""
    keys = ["line", "origin", "age"]
    paid, case = (rows[(rows["measure"] == name) & (rows["origin"] != PRIOR)] for name in ("paid", "case_reserve"))
    if case.empty:
        return rows
    both = paid.merge(case[[*keys, "value"]].rename(columns={"value": "case"}), on=keys)
    incurred = both.assign(measure="incurred", value=both["value"] + both["case"])[rows.columns]
    return pd.concat([rows, incurred]).drop_duplicates(["measure", *keys], keep="last")
