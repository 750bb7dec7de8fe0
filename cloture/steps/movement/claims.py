"""What the transactions say of the time since the previous close."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from cloture.core.period import Period, month_of
from cloture.core.results import Result, Snapshot
from cloture.resources import query
from cloture.settings.triangles import MONTHS, TrianglesSettings
from cloture.steps.triangles.as_at import Valuation, as_at, materialise
from cloture.steps.triangles.calendar import origin_label
from cloture.store.site import Site

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

EXTRACTS = ("claims", "transactions")
_CLAIMS_A_LINE = 10


def trace(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    earlier: Mapping[str, Snapshot],
    valuation: Valuation,
    previous: Period,
    settings: TrianglesSettings,
) -> Result:
    """The tables `_payments_since` and, if the previous close had claims too, `movement_claims`."""
    tables = {}
    with as_at(site, {**snapshots, **{f"previous_{name}": s for name, s in earlier.items()}}, valuation) as connection:
        # Claims given as snapshots date each payment at the next valuation, so the previous close must be one.
        if "valuations" not in snapshots or (previous.end,) in connection.table("valuations").select("date").fetchall():
            tables["_payments_since"] = _payments_since(connection, valuation, previous, settings)
        if set(EXTRACTS) <= set(earlier):
            arguments = {"previous": previous.end, "most": _CLAIMS_A_LINE}
            tables["movement_claims"] = connection.execute(query("movement/largest_moves"), arguments).df()
    return Result(tables=tables)


def _payments_since(
    connection: DuckDBPyConnection, valuation: Valuation, previous: Period, settings: TrianglesSettings
) -> pd.DataFrame:
    """Claims are placed in their origins by the query that builds the triangles. Every line has a row."""
    shapes = {line: settings.shape(line) for (line,) in connection.execute(query("triangles/lines")).fetchall()}
    periods = {line: MONTHS[shape.grain or "year"] for line, shape in shapes.items()}
    plan = [(number, line, periods[line], periods[line], shapes[line].origin) for number, line in enumerate(shapes)]
    connection.execute("CREATE TABLE plan (line_no INT2, line TEXT, period INT2, step INT2, basis TEXT)")
    for row in plan:
        connection.execute("INSERT INTO plan VALUES (?, ?, ?, ?, ?)", row)
    year_end = valuation.fiscal_year_end
    materialise(connection, "triangles/claim_origins", valuation=month_of(valuation.period), fiscal_year_end=year_end)
    rows = connection.execute(query("movement/payments_since"), {"previous": previous.end}).fetchall()
    labelled = [(line, origin_label(start, periods[line], year_end), *paid) for line, start, *paid in rows]
    return pd.DataFrame(labelled, columns=["line", "origin", "paid", "paid_new"])
