"""One line's cells, wherever they come from, and what is published of them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import fsum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cloture.core.findings import Finding
from cloture.core.results import Figure
from cloture.steps.triangles.calendar import first_day, origin_label
from cloture.triangles.origins import PRIOR

MEASURES = ("paid", "incurred", "reported_count", "closed_count", "closed_cost")
AMOUNTS = (*MEASURES, "case_reserve")
BY_ORIGIN = ("earned_premium", "occurred_share")
OLDER = -1


@dataclass(eq=False)
class LineCells:
    """`cells` has a row per `origin` (its first month) and `month` of observation, and a column for each of AMOUNTS.

    NaN is unknown. Origin OLDER holds the origins that are not projected. Origins that are just ranks are laid on
    a calendar of their own, and `ranks` then gives their labels. `now` is the month of the last diagonal.
    `from_start` says that nothing was paid before the first origin.
    """

    line: str
    period: int
    now: int
    fiscal_year_end: int
    cells: pd.DataFrame
    basis: str = "accident"
    ranks: dict[int, str] = field(default_factory=dict)
    from_start: bool = True
    first_event: int | None = None
    earned_premium: dict[int, float] = field(default_factory=dict)
    occurred_share: dict[int, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)

    @property
    def origins(self) -> list[int]:
        return sorted({int(origin) for origin in self.cells["origin"]} - {OLDER})

    def label(self, origin: int) -> str:
        if origin == OLDER:
            return PRIOR
        return self.ranks[origin] if self.ranks else origin_label(origin, self.period, self.fiscal_year_end)

    def table(self) -> pd.DataFrame:
        """The line's rows of the table `triangles`."""
        cells = self.cells[self.cells["origin"] != OLDER].sort_values(["origin", "month"])
        cells = cells.assign(age=cells["month"] - cells["origin"] + 1)
        developed = cells.melt(["origin", "age"], list(MEASURES), "measure").dropna(subset="value")
        flat = [(o, None, name, value) for name in BY_ORIGIN for o, value in sorted(getattr(self, name).items())]
        rows = pd.concat([developed, pd.DataFrame(flat, columns=developed.columns)]) if flat else developed
        origins = [int(origin) for origin in rows["origin"].unique()]
        starts = {origin: None if self.ranks else first_day(origin) for origin in origins}
        return pd.DataFrame(
            {
                "line": self.line,
                "measure": rows["measure"].astype(str),
                "origin": rows["origin"].map({origin: self.label(origin) for origin in origins}).astype(str),
                "origin_start": rows["origin"].map(starts).astype(object),
                "period": self.period,
                "age": rows["age"].astype("Int64"),
                "value": rows["value"].astype(float),
            }
        ).reset_index(drop=True)

    def figures(self) -> list[Figure]:
        """`paid` and `case_reserve` at each origin's last paid cell, and their totals where every origin has one."""
        cells = self.cells.sort_values(["origin", "month"])
        latest = cells[cells["paid"].notna() | (cells["origin"] == OLDER)].drop_duplicates("origin", keep="last")
        figures = []
        for key in ("paid", "case_reserve"):
            known = latest.dropna(subset=key)
            figures += [
                Figure(key, value, self.line, self.label(o))
                for o, value in zip(known["origin"], known[key], strict=True)
            ]
            if len(known) and latest.loc[latest["origin"] != OLDER, key].notna().all():
                figures.append(Figure(key, exact_sum(known[key]), self.line))
        return figures

    def year_end_totals(self, measure: str, years: int) -> NDArray[np.float64]:
        """The sum over origins now, 12 months ago, and so on. NaN unless every origin that had begun is known then."""
        known = self.cells.dropna(subset=measure)
        origin, month, value = (known[name].to_numpy() for name in ("origin", "month", measure))
        begun = np.array([*self.origins, *([OLDER] if OLDER in origin else [])])
        totals = []
        for end in range(self.now, self.now - 12 * years, -12):
            due = (begun <= end).sum()
            whole = (month == end).sum() == due and (due > 0 or self.from_start)
            totals.append(exact_sum(value[month == end]) if whole and len(known) else np.nan)
        return np.array(totals)


def exact_sum(amounts: Iterable[float]) -> float:
    """Amounts that were decimals, added without the noise of floating point."""
    return round(fsum(amounts), 6)


def group_older(cells: pd.DataFrame, first_origin: int) -> pd.DataFrame:
    """The origins before `first_origin` as one, at the months where all of them are known."""
    older = cells[cells["origin"] < first_origin]
    if older.empty:
        return cells
    return pd.concat(
        [add_origins(older.assign(group=OLDER)), cells[cells["origin"] >= first_origin]], ignore_index=True
    )


def add_origins(cells: pd.DataFrame) -> pd.DataFrame:
    """Origins added up by `group`. A sum is unknown if one of its origins had begun and is unknown."""
    parts = []
    for group, members in cells.groupby("group"):
        by_month = members.groupby("month")[list(AMOUNTS)]
        sums = by_month.sum().round(6)
        begun = np.searchsorted(np.unique(members["origin"]), sums.index, side="right")
        parts.append(sums.where(by_month.count().eq(begun, axis=0)).reset_index().assign(origin=group))
    return pd.concat(parts, ignore_index=True)
