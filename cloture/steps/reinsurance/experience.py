"""A line's past losses and premiums, at the prices of the year priced."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats, Integers
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reinsurance.burning import index, still_to_come
from cloture.reinsurance.cession import sum_by
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.reading import Positions, positions
from cloture.steps.reinsurance.renewal import Basis


@dataclass(frozen=True, eq=False)
class Experience:
    """From the claims, or failing them from the large-loss list. Only whole treaty years count."""

    gross: Gross
    basis: Basis
    given_premium: float | None = None

    @cached_property
    def movements(self) -> pd.DataFrame:
        name = "_movements" if self.gross.has_claims else "_listed"
        return self.gross.table(name, "line", "year", "years_back", "paid", "change")

    @cached_property
    def earned(self) -> pd.Series:
        """Gross premium of the whole years that have one in full, indexed."""
        earned = self.gross.earned().groupby("year")["premium"].sum()
        earned = earned[~earned.index.isin(self.gross.years_short_of_premium)]
        earned = earned[(earned > 0) & (earned.index <= self.basis.years.last_complete)]
        return earned * index(earned.index, self.basis.year, self.basis.premium_inflation)

    @cached_property
    def _wanted_years(self) -> Integers:
        """From the first loss, or `first_year`."""
        if self.movements.empty:
            return np.array([], np.int64)
        return np.arange(self.basis.first_year or int(self.movements["year"].min()), self.basis.last_year + 1)

    @cached_property
    def years(self) -> Integers:
        """With premiums, the latest run of years that all have one."""
        with_premium = self._wanted_years[np.isin(self._wanted_years, self.earned.index)]
        years = with_premium if len(with_premium) else self._wanted_years
        return np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)[-1]

    @property
    def has_premiums(self) -> bool:
        return len(self.years) > 0 and self.years[-1] in self.earned.index

    @property
    def premium(self) -> float:
        """Of the year priced: as given, or the last whole year's, indexed. NaN if there is neither."""
        return self.given_premium or (float(self.earned.iloc[-1]) if len(self.earned) else np.nan)

    @property
    def exposure(self) -> Floats:
        """Each year's volume as a share of that of the year priced; 1 where premiums are unknown."""
        return self.earned[self.years].to_numpy() / self.premium if self.has_premiums else np.ones(len(self.years))

    @cached_property
    def losses(self) -> Positions:
        """Indexed. Rows of all years are there; `by_year` keeps those of the experience."""
        depth = self.basis.years.current - int(self.years[0]) if len(self.years) else 0
        known = positions(self.movements, depth)
        factor = index(known.rows["year"], self.basis.year, self.basis.inflation)
        rows = known.rows.assign(sum_insured=known.rows["sum_insured"].astype(float) * factor)
        return Positions(rows, known.paid * factor[:, None], known.incurred * factor[:, None])

    def large(self, threshold: float) -> Floats:
        """Each claim's incurred at each anniversary where it is above the threshold, and 0 elsewhere."""
        is_claim = self.losses.rows["claim_id"].notna().to_numpy()[:, None]
        return np.where(is_claim & (self.losses.incurred > threshold), self.losses.incurred, 0.0)

    def sample(self, threshold: float) -> Floats:
        today = self.large(threshold)[self.losses.rows["year"].isin(self.years).to_numpy(), 0]
        return today[today > 0]

    def by_year(self, amounts: Floats, year: pd.Series | None = None) -> tuple[Floats, Floats]:
        """The yearly totals of a matrix of rows and anniversaries: as they stand today, and developed."""
        row_year = np.asarray(self.losses.rows["year"] if year is None else year, np.int64)
        inside = np.isin(row_year, self.years)
        history = sum_by(row_year[inside] - self.years[0], amounts[inside], len(self.years)).astype(float)
        unvalued = self.gross.table("_unvalued", "years_back")["years_back"]
        history[:, np.isin(np.arange(history.shape[1]), unvalued)] = np.nan
        added = still_to_come(history, self.exposure) if self.basis.develop and self.gross.has_claims else 0.0
        return history[:, 0], np.maximum(history[:, 0] + added, 0)

    def cautions(self, threshold: float) -> Iterator[Finding]:
        if not len(self.years):
            return
        if not self.has_premiums:
            message = Text(
                "No earned premium is known for past years, so each counts for the same volume as the year priced.",
                "Aucune prime acquise passée n'est connue : chaque exercice compte pour le volume de l'exercice "
                "tarifé.",
            )
            yield Finding("pricing.no_exposure", message, line=self.gross.line)
        if len(self.years) < len(self._wanted_years):
            message = Text(
                "The experience runs from {first} to {last} only, since not all other years have a premium known in "
                "full. Deliver every policy then in force, or earned_premium in the triangles.",
                "L'historique ne va que de {first} à {last}, car la prime d'autres exercices n'est pas entièrement "
                "connue. Fournissez toutes les polices alors en cours, ou earned_premium dans les triangles.",
                first=str(self.years[0]),
                last=str(self.years[-1]),
            )
            yield Finding("pricing.years_left_out", message, "info", self.gross.line)
        if not self.gross.has_claims:
            message = Text(
                "Losses come from the large-loss list, which has no history and is not developed. It is taken to hold "
                "every loss of {first} to {last}, from {lowest:,.0f} in the oldest year: if not, raise the threshold "
                "or set first_year and last_year.",
                "Les sinistres viennent de la liste des sinistres graves, sans historique ni développement. Elle est "
                "supposée complète de {first} à {last}, dès {lowest:,.0f} pour l'exercice le plus ancien : sinon, "
                "relevez le seuil ou fixez first_year et last_year.",
                first=str(self.years[0]),
                last=str(self.years[-1]),
                lowest=threshold / float(index(self.years[0], self.basis.year, self.basis.inflation)),
            )
            yield Finding("pricing.from_list", message, line=self.gross.line)
