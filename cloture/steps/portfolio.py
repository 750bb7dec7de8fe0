"""The description of the open claims."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from cloture.core.results import Figure, Result, Snapshot
from cloture.resources import query
from cloture.store.site import Site

_BANDS = (1e3, 1e4, 1e5, 1e6)


def describe(site: Site, open_claims: Snapshot, size_bands: Sequence[float] | None, amounts_in: int) -> Result:
    """The table `portfolio`, and the figure `open_claims`."""
    bounds = sorted(set(size_bands or (bound / amounts_in for bound in _BANDS)))
    with site.connect({"open_claims": open_claims}) as connection:
        table = connection.execute(query("portfolio/description"), {"bounds": bounds}).df()
    totals = table[table["breakdown"] == "all"]
    return Result(
        figures=[
            Figure("open_claims", float(claims), None if pd.isna(line) else line)
            for line, claims in zip(totals["line"], totals["claims"], strict=True)
        ],
        tables={"portfolio": table},
    )
