"""A line's gross amounts by treaty year, from what the other subjects give by origin."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cloture.core.arrays import divide
from cloture.core.period import month_of
from cloture.core.results import Result
from cloture.steps.reinsurance.programme import TreatyYears
from cloture.steps.reinsurance.reading import CALENDAR_YEARS
from cloture.triangles.origins import PRIOR

_WHOLLY_EARNED = 0.9  # of a year's written premium: a book seen from its first renewal earns about half


@dataclass(frozen=True, eq=False)
class Gross:
    """`given` holds one line's part of the earlier results. A table that it lacks reads as empty."""

    line: str
    given: Result
    years: TreatyYears

    def table(self, name: str, *columns: str) -> pd.DataFrame:
        return self.given.tables.get(name, pd.DataFrame(columns=list(columns)))

    def cells(self, measure: str) -> pd.DataFrame:
        table = self.table("triangles", "measure", "origin", "origin_start", "period", "age", "value")
        return table[table["measure"] == measure]

    @property
    def has_claims(self) -> bool:
        return len(self.table("_movements")) > 0

    @property
    def is_dated(self) -> bool:
        """False where origins are mere numbers."""
        paid = self.cells("paid")
        return paid.empty or bool(paid["origin_start"].notna().any())

    @cached_property
    def starts(self) -> pd.Series:
        """The first month of each origin. Numbered origins are taken to end at the valuation date."""
        paid = self.cells("paid").query("origin != @PRIOR")
        if self.is_dated:
            days = pd.to_datetime(paid.groupby("origin")["origin_start"].first())
            return month_of(days.dt)
        ranks = paid["origin"].astype(int)
        since = (paid["age"] + (ranks - ranks.max()) * self.period).max()
        return (self.years.now + 1 - since + (ranks - ranks.max()) * self.period).groupby(paid["origin"]).first()

    @property
    def period(self) -> int:
        return int(self.cells("paid")["period"].iloc[0])

    @cached_property
    def weights(self) -> pd.DataFrame:
        """origin, year, weight. An origin is spread evenly over its elapsed months; `prior` is the month before all."""
        rows = [(PRIOR, self.years.of(int(self.starts.min()) - 1), 1.0)] if len(self.starts) else []
        for origin, start in self.starts.astype(int).items():
            months = np.arange(start, min(start + self.period, self.years.now + 1))
            years, counts = np.unique(self.years.of(months), return_counts=True)
            rows += [(origin, year, count / len(months)) for year, count in zip(years, counts, strict=True)]
        return pd.DataFrame(rows, columns=["origin", "year", "weight"]).astype({"year": np.int64, "weight": float})

    @property
    def straddles(self) -> bool:
        """Whether some origin lies in two treaty years."""
        return bool((self.weights["weight"] < 1).any())

    def spread(self, frame: pd.DataFrame, *amounts: str) -> pd.DataFrame:
        """Rows by origin as rows by treaty year."""
        joined = frame.astype({"origin": str}).merge(self.weights.astype({"origin": str}), on="origin")
        return joined.assign(**{name: joined[name].astype(float) * joined["weight"] for name in amounts})

    def by_year(self, by_origin: Mapping[str, float] | pd.Series) -> pd.Series:
        frame = pd.DataFrame(list(by_origin.items()), columns=["origin", "value"])
        return self.spread(frame, "value").groupby("year")["value"].sum()

    def earned(self) -> pd.DataFrame:
        """line, year, sum_insured, premium: from the policies, and for the years that they lack from the triangles."""
        columns = ["line", "year", "sum_insured", "premium"]
        policies = self.table("_earned", *columns)
        given = self._given_premiums
        if len(raised := self._shortfalls[self._shortfalls > 1]):
            policies = policies.assign(premium=policies["premium"] * policies["year"].map(raised).fillna(1.0))
        rest = given[~given.index.isin(policies["year"])].rename("premium").reset_index().assign(line=self.line)
        parts = [part.reindex(columns=columns) for part in (policies, rest) if len(part)]
        stacked = pd.concat(parts, ignore_index=True) if parts else policies
        return stacked.astype({"year": np.int64, "sum_insured": float, "premium": float})

    @cached_property
    def _years_without_premium(self) -> pd.Series:
        known = [PRIOR, *self.cells("earned_premium")["origin"]]
        return self.weights.loc[~self.weights["origin"].isin(known), "year"]

    @cached_property
    def _given_premiums(self) -> pd.Series:
        """The triangles' premium, for the treaty years whose origins all have one."""
        given = self.by_year(self.cells("earned_premium").set_index("origin")["value"])
        return given[~given.index.isin(self._years_without_premium)]

    @cached_property
    def _shortfalls(self) -> pd.Series:
        """The triangles' premium over the policies', for the years that lack the policies already in force.

        Such a year opens within eleven months of the first policy, has older claims, and earns far less than it writes.
        """
        policies = self.table("_earned")
        if policies.empty:
            return pd.Series(dtype=float)
        first, years = int(policies["first_month"].min()), self.years
        if not (len(self._years_without_premium) or (self.movements()["year"] < years.of(first)).any()):
            return pd.Series(dtype=float)
        early = policies[policies["year"] <= years.of(first + 10)].groupby("year")[["premium", "written"]].sum()
        due = _WHOLLY_EARNED * early["written"] * np.where(early.index == years.current, years.run, 1.0)
        short = early.loc[early["premium"] < due, "premium"]
        return (self._given_premiums.reindex(short.index).astype(float) / short[short > 0]).round(9)

    @property
    def years_short_of_premium(self) -> list[int]:
        """Those that lack the policies already in force, and for which the triangles give no more."""
        return list(self._shortfalls.index[~(self._shortfalls > 1)])

    @cached_property
    def late_shares(self) -> dict[int, float]:
        """The share of each recent treaty year's premium that was earned after the valuation date's anniversary.

        It is what the gross premium of each twelve months leaves to it; failing that, the year is earned evenly.
        """
        earned = self.earned().groupby("year")["premium"].sum()
        calendar = self.table("calendar_years").reindex(columns=["years_back", "earned_premium"])
        windows = dict(zip(calendar["years_back"], calendar["earned_premium"].astype(float), strict=True))
        shares = {self.years.current: 0.0}
        for back in range(CALENDAR_YEARS):
            year = self.years.current - back
            left = round(windows.get(back, np.nan) - earned.get(year, 0.0) * (1 - shares[year]), 4)
            share = float(divide(left, earned.get(year - 1, np.nan))) if left else 0.0
            shares[year - 1] = share if self.years.run < 1 and 0 <= share <= 1 + 1e-6 else 1 - self.years.run
        return shares

    def movements(self) -> pd.DataFrame:
        """The claims' movements; for a line known only by triangles, those of a pool per treaty year."""
        if self.has_claims or self.starts.empty:
            return self.table("_movements", "line", "year", "years_back", "paid", "change")
        paid, incurred = self._by_anniversary("paid"), self._by_anniversary("incurred")
        case = (incurred - paid).reindex_like(paid).fillna(0.0)
        for frame, key in ((paid, "paid"), (case, "case_reserve")):
            frame.loc[PRIOR] = self.given.value(key, self.line, PRIOR) or 0.0
        moves = {
            name: (frame - frame.shift(-1, axis=1).fillna(0.0)).stack()
            for name, frame in (("paid", paid), ("change", case))
        }
        long = pd.DataFrame(moves).rename_axis(["origin", "years_back"]).reset_index()
        pooled = self.spread(long, "paid", "change").assign(line=self.line)
        return pooled.loc[(pooled["origin"] != PRIOR) | pooled["paid"].ne(0) | pooled["change"].ne(0)]

    def _by_anniversary(self, measure: str) -> pd.DataFrame:
        """The latest known cell of each origin at each anniversary of the last diagonal; 0 before the first."""
        cells, paid = self.cells(measure), self.cells("paid")
        last = (paid["origin"].map(self.starts) + paid["age"]).max()
        behind = last - cells["origin"].map(self.starts).astype(float) - cells["age"]
        ordered = cells.assign(years_back=(behind // 12)).dropna(subset="years_back").sort_values("age")
        grid = ordered.astype({"years_back": int}).groupby(["origin", "years_back"])["value"].last().unstack()
        backs = range(int((last - self.starts.min()) // 12) + 1)
        known = grid.reindex(index=self.starts.index, columns=backs).astype(float).bfill(axis=1)
        return known.fillna(0.0) if measure == "paid" else known

    @property
    def has_incurred(self) -> bool:
        return self.has_claims or self.starts.empty or self.given.value("case_reserve", self.line) is not None

    @property
    def has_reserve(self) -> bool:
        return len(self.table("reserves")) > 0 or self.starts.empty

    def beyond_case(self, case_by_year: pd.Series) -> pd.Series:
        """The selected reserve less the case reserves, by treaty year."""
        reserves = self.table("reserves", "origin", "case_reserve", "reserve").set_index("origin")
        margin = self.by_year(reserves["reserve"] - reserves["case_reserve"].astype(float).fillna(0.0))
        if reserves.empty or np.isclose(margin.sum() + case_by_year.sum(), reserves["reserve"].sum(), 1e-9, 1e-4):
            return margin
        return self.by_year(reserves["reserve"]).sub(case_by_year, fill_value=0.0)
