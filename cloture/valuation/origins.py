"""Where each origin of a line stands in time, from its rows of the `triangles` table."""

from __future__ import annotations

import pandas as pd

from cloture.triangles.experience import PRIOR


def positions(triangles: pd.DataFrame) -> pd.DataFrame:
    """By origin: its `age` at the valuation date, its `period`, and the share of its accidents that has `occurred`."""
    cells = triangles[triangles["age"].notna() & (triangles["origin"] != PRIOR)]
    origins = cells.groupby("origin", sort=False)
    table = origins[["age", "period"]].max().astype(float)
    # An old origin goes on ageing after its row of the triangle has ended.
    starts = pd.to_datetime(origins["origin_start"].first())
    months = 12 * starts.dt.year + starts.dt.month
    table["age"] = ((table["age"] + months).max() - months).fillna(table["age"])
    given = triangles[triangles["measure"] == "occurred_share"].set_index("origin")["value"].astype(float)
    return table.assign(occurred=given.reindex(table.index).fillna((table["age"] / table["period"]).clip(upper=1)))


def year_of(origin: str, period: float) -> str:
    """2021 for 2021Q2 or 2021-05. Yearly origins, and those that are mere numbers, stand."""
    return origin[:4] if period < 12 and origin[:4].isdigit() and not origin.isdigit() else origin
