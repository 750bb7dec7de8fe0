"""The checks on the built triangles."""

from __future__ import annotations

import pandas as pd

from cloture.core.results import Result
from cloture.intake.validation.register import Register, Rulings
from cloture.steps.triangles.as_at import Valuation, as_at, materialise
from cloture.store.site import Site
from cloture.triangles.origins import PRIOR

_ON_PAID = ("latest_missing", "origin_missing", "hole", "cut_short", "outlying_ratio")


def check_triangles(site: Site, triangles: Result, totals: Result, valuation: Valuation, rulings: Rulings) -> Result:
    """`totals` holds `_control_totals`, for the lines that come from claims."""
    register, built = Register(rulings), triangles.tables["triangles"]
    measures = set(built["measure"])
    control = totals.tables.get("_control_totals", pd.DataFrame())
    with as_at(site, {}, valuation) as connection:
        connection.register("built", built)
        materialise(connection, "checks/cells")
        materialise(connection, "checks/unknown_cells")
        if len(control):
            connection.register("control_totals", control)
            connection.register("prior", _prior(triangles, list(control["line"])))
            materialise(connection, "checks/diagonal_totals")
        register.listed(connection, "triangles.paid_tie", len(control) > 0)
        register.listed(connection, "triangles.case_reserve_tie", len(control) > 0 and "incurred" in measures)
        for name in _ON_PAID:
            register.listed(connection, f"triangles.{name}")
        register.listed(connection, "triangles.incurred_below_paid", "incurred" in measures)
        register.listed(connection, "triangles.closed_above_reported", {"closed_count", "reported_count"} <= measures)
    return register.result()


def _prior(triangles: Result, lines: list[str]) -> pd.DataFrame:
    amounts = {key: [triangles.value(key, line, PRIOR) or 0.0 for line in lines] for key in ("paid", "case_reserve")}
    return pd.DataFrame({"line": lines, **amounts})
