"""Small books of claims, and ways to give them to a step without reading files."""

import io

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from cloture.core.period import Period
from cloture.intake.extracts import EXTRACTS
from cloture.settings.triangles import TrianglesSettings
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.triangles.build import build
from cloture.store.site import Site

_TYPES = {"money": pa.decimal128(18, 6), "number": pa.float64(), "integer": pa.int64(), "date": pa.date32()}


def snapshot(site, name, content):
    """An extract given as CSV text or a frame, typed as the loader types it."""
    text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
    frame = pd.read_csv(io.StringIO(text), dtype=str)
    kinds = {"date": "date"} if name == "valuations" else {c.name: c.kind for c in EXTRACTS[name].columns}
    cells = frame.reindex(columns=list(kinds)).astype("str")
    columns = {c: pa.array(cells[c], pa.string()).cast(_TYPES.get(kind, pa.string())) for c, kind in kinds.items()}
    columns["_file"] = pa.array(frame.get("_file", [f"{name}.csv"] * len(frame)), pa.string())
    columns["_row"] = pa.array(range(2, len(frame) + 2), pa.int64())
    with site.scratch() as folder:
        pq.write_table(pa.table(columns), folder / "rows")
        return site.keep_snapshot(name, folder / "rows", len(frame))


def stored(root, **extracts):
    site = Site(root)
    return site, {name: snapshot(site, name, content) for name, content in extracts.items()}


def built(root, period="2025-12", settings=None, year_end=12, **extracts):
    valuation = Valuation(Period.parse(period), year_end)
    return build(*stored(root, **extracts), valuation, TrianglesSettings(**(settings or {})))


def cells(result, measure="paid", line=None):
    """{(origin, age): value}, or {origin: value} for a measure without ages."""
    table = result.tables["triangles"]
    rows = table[(table["measure"] == measure) & ((table["line"] == line) if line else True)]
    return {r.origin if pd.isna(r.age) else (r.origin, r.age): r.value for r in rows.itertuples()}


def triangle(rows, measure="paid", first=2020, first_age=12, line="motor", header=True):
    """The triangles extract for `100,150 / 110`, in which `?` is an unknown cell."""
    lines = [
        f"{line},{measure},{first + i},{first_age + 12 * j},{value.strip()}\n"
        for i, row in enumerate(rows.split("/"))
        for j, value in enumerate(row.split(","))
        if value.strip() != "?"
    ]
    return "line,measure,origin,age,value\n" * header + "".join(lines)


def chain_ladder(result, line=None):
    """The volume-weighted reserve on events up to the valuation date, worked out apart from the library."""
    paid, share = pd.Series(cells(result, line=line)).unstack(), cells(result, "occurred_share", line)
    factors = {}
    for age, following in zip(paid.columns, paid.columns[1:], strict=False):
        both = paid[[age, following]].dropna()
        factors[age] = both[following].sum() / both[age].sum()
    reserve = 0.0
    for origin, row in paid.iterrows():
        age = row.last_valid_index()
        ultimate = row[age] * pd.Series([f for start, f in factors.items() if start >= age], dtype=float).prod()
        reserve += ultimate * share.get(origin, 1.0) - row[age]
    return reserve


def steady(days, cost=lambda day: 1000.0):
    """A claim on each of these days, paid 40% at once, 35% after 7 months and 25% after 19."""
    claims = pd.DataFrame({"claim_id": range(len(days)), "line": "motor", "accident_date": days, "report_date": days})
    steps = [
        pd.DataFrame(
            {
                "claim_id": claims["claim_id"],
                "date": claims["accident_date"] + pd.DateOffset(months=months),
                "paid": [round(cost(day) * share, 2) for day in days],
            }
        )
        for months, share in ((0, 0.4), (7, 0.35), (19, 0.25))
    ]
    return {"claims": claims, "transactions": pd.concat(steps, ignore_index=True)}


def truth(book, period):
    """What will be paid after the period on accidents up to it."""
    end = pd.Timestamp(Period.parse(period).end)
    rows = book["transactions"].merge(book["claims"])
    return rows.loc[(rows["accident_date"] <= end) & (rows["date"] > end), "paid"].sum()
