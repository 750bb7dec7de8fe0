"""The claims development table: published estimates where the workspace has them, re-estimates elsewhere."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from cloture.core.period import Period
from cloture.core.results import Result
from cloture.triangles.experience import PRIOR
from cloture.valuation.development import reestimate
from cloture.valuation.origins import positions

YEARS = 10
_COLUMNS = ["line", "origin", "valuation", "development_year", "ultimate", "basis"]


def line_table(
    line: str,
    period: Period,
    reserves: pd.DataFrame,
    triangles: pd.DataFrame,
    published: Mapping[int, pd.DataFrame],
    year_end: int,
) -> Result:
    """Ultimates at the last ten anniversaries of the valuation date. `published` holds `reserves` by years back."""
    placed = positions(triangles, year_end)
    cells = triangles[(triangles["measure"] == "paid") & (triangles["origin"] != PRIOR)]
    paid = cells.pivot_table(index="origin", columns="age", values="value", aggfunc="first", sort=True)
    today = reserves.set_index("origin")["ultimate"]
    parts = []
    for back in reversed(range(YEARS)):
        existing = placed[placed["age"] > 12 * back]
        if existing.empty:
            continue
        then = today if back == 0 else published[back].set_index("origin")["ultimate"] if back in published else None
        if then is not None and (back == 0 or existing.index.isin(then.index).all()):
            basis = "published"
        elif len(paid):
            then, basis = reestimate(paid, placed, today, 12 * back), "re-estimated"
        else:
            continue
        parts.append(_by_year(existing, then, back).assign(valuation=period.shift(-12 * back).end, basis=basis))
    if not parts:
        return Result()
    table = pd.concat(parts, ignore_index=True).assign(line=line)
    return Result(tables={"claims_development": table[_COLUMNS]})


def company_table(lines: pd.DataFrame) -> pd.DataFrame:
    """The sum over lines, in the cells where no line that has the origin lacks an estimate."""
    cells = lines.groupby(["origin", "valuation"], as_index=False).agg(
        development_year=("development_year", "max"),
        ultimate=("ultimate", "sum"),
        basis=("basis", "max"),
        lines=("line", "size"),
    )
    whole = cells["lines"] == cells["origin"].map(lines.groupby("origin")["line"].nunique())
    return cells[whole].assign(line=None)[_COLUMNS].astype({"line": "str"}).reset_index(drop=True)


def _by_year(existing: pd.DataFrame, ultimates: pd.Series, back: int) -> pd.DataFrame:
    """Quarters and months are summed to fiscal years. A year with a part unknown is left out."""
    groups = existing.assign(ultimate=ultimates).groupby("year", sort=False)
    table = pd.DataFrame(
        {"development_year": -(-groups["age"].max() // 12) - back, "ultimate": groups["ultimate"].sum(skipna=False)}
    )
    return table.dropna().astype({"development_year": int}).reset_index(names="origin")
