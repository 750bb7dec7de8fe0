"""Where each origin of a line stands in time, from its rows of the `triangles` table."""

from __future__ import annotations

import pandas as pd

from cloture.core.period import month_of
from cloture.triangles.experience import PRIOR
from cloture.triangles.origins import dated


def positions(triangles: pd.DataFrame, year_end: int = 12) -> pd.DataFrame:
    """By origin: its `age` at the valuation date, `period`, fiscal `year`, and the share that has `occurred`."""
    cells = triangles[triangles["age"].notna() & (triangles["origin"] != PRIOR)]
    origins = cells.groupby("origin", sort=False)
    table = origins[["age", "period"]].max().astype(float)
    # An old origin goes on ageing after its row of the triangle has ended.
    starts = pd.to_datetime(origins["origin_start"].first())
    months = month_of(starts.dt)
    table["age"] = ((table["age"] + months).max() - months).fillna(table["age"])
    table["year"] = [_fiscal_year(str(origin), year_end) for origin in table.index]
    given = triangles[triangles["measure"] == "occurred_share"].set_index("origin")["value"].astype(float)
    return table.assign(occurred=given.reindex(table.index).fillna((table["age"] / table["period"]).clip(upper=1)))


def _fiscal_year(origin: str, year_end: int) -> str:
    """2021 for 2021Q2 or 2021-05. Only months bear calendar labels. Origins that are mere numbers stand."""
    if not (place := dated(origin)):
        return origin
    start, period = place
    return str((start + (12 - year_end if period == 1 else 0)) // 12)
