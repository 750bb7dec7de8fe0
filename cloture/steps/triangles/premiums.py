"""Premiums from the policies: by origin, by calendar year, and unearned."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure
from cloture.core.text import Text
from cloture.steps.triangles.calendar import first_day, origin_start
from cloture.steps.triangles.cells import LineCells, exact_sum

_ALL_EARNED = 0.999
_ONE_RENEWAL = 0.95


@dataclass(frozen=True, eq=False)
class Premiums:
    """One line's rows of sql/triangles/premiums.sql. `now` is the valuation month."""

    line: str
    months: pd.DataFrame
    now: int

    @property
    def first(self) -> int:
        return int(self.months["start"].min())

    def between(self, column: str, first: int, last: int) -> float:
        month = self.months["month"].to_numpy()
        return exact_sum(self.months[column].to_numpy()[(first <= month) & (month <= last)])

    def figures(self) -> list[Figure]:
        return [
            Figure("premium.written", self.between("written", self.now - 11, self.now), self.line),
            Figure("premium.earned", self.between("earned", self.now - 11, self.now), self.line),
            Figure(
                "premium.unearned", exact_sum(self.months.loc[self.months["month"] > self.now, "earned"]), self.line
            ),
        ]

    def known_from(self, cells: LineCells | None) -> int:
        """Claims older than every policy show that the extract lacks the earlier policies.

        Those still earned premium for a year, unless the book renews in one month.
        """
        if not cells or cells.first_event is None or cells.first_event >= self.first:
            return 0
        at_once, in_a_year = (self.between("written", self.first, self.first + months) for months in (0, 11))
        return self.first if at_once >= _ONE_RENEWAL * in_a_year else self.first + 12

    def add_to(self, cells: LineCells) -> None:
        """Each origin's premium earned up to the valuation date, unless the triangles extract gives its own."""
        if cells.ranks or cells.earned_premium:
            return
        past = self.months[self.months["month"] <= self.now]
        month = past["start" if cells.basis == "underwriting" else "month"]
        earned = past.groupby(month - (month - cells.fiscal_year_end) % cells.period)["earned"].agg(exact_sum)
        since = self.known_from(cells)
        if since and cells.basis == "underwriting":
            since = self.first  # an underwriting origin owes nothing to earlier policies
        cells.earned_premium = {origin: float(earned.get(origin, 0.0)) for origin in cells.origins if origin >= since}
        if since:
            cells.findings.append(
                Finding("triangles.premium_history", _short_history(self.first, since), line=self.line)
            )

    def earning_pattern(self, period: int, fiscal_year_end: int) -> np.ndarray:
        """The share of an underwriting origin's premium that is earned by each age in months, up to the last 1.

        It is read from the origins that are wholly written; failing any, policies last a year and are written evenly.
        """
        written = self.months[self.months["start"] < origin_start(self.now + 1, period, fiscal_year_end)]
        age = written["month"] - origin_start(written["start"], period, fiscal_year_end)
        earned = np.bincount(age.to_numpy(int), written["earned"].to_numpy(float))
        if earned.sum() <= 0:
            earned = np.convolve(np.ones(period), [0.5, *np.ones(11), 0.5])
        pattern = np.cumsum(earned) / earned.sum()
        return np.append(pattern[: int(np.argmax(pattern >= _ALL_EARNED))], 1.0)


def _short_history(first: int, since: int) -> Text:
    return Text(
        "Claims go back further than the policies, which start on {day}. The premiums of origins that begin "
        "before {since} are left unknown. Extract the older policies too.",
        "Les sinistres remontent plus loin que les polices, qui commencent le {day}. Les primes des exercices "
        "antérieurs au {since} restent inconnues. Extrayez aussi les polices plus anciennes.",
        day=first_day(first),
        since=first_day(since),
    )
