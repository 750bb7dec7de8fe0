"""One group of lines put through its treaties: today, at past anniversaries, and to ultimate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.reinsurance.cession import Losses, Premiums, cede, sum_by
from cloture.reinsurance.premiums import premium_flow
from cloture.reinsurance.treaty import Treaty
from cloture.reinsurance.unreported import expected_shares, ultimates
from cloture.steps.reinsurance.gross import Gross
from cloture.steps.reinsurance.programme import TreatyYears
from cloture.steps.reinsurance.reading import CALENDAR_YEARS, positions
from cloture.steps.reinsurance.runoff import timing

_AMOUNTS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Ceded:
    """What a treaty takes of each cell. `paid` and `incurred` have a column per anniversary, `future` one per time."""

    paid: Floats
    incurred: Floats
    future: Floats


class Cession:
    """A cell is a line and a treaty year. Each has a pool, which holds its small claims, and a row for late claims."""

    def __init__(self, treaties: Sequence[Treaty], lines: Sequence[Gross], years: TreatyYears) -> None:
        self.treaties, self.lines, self.years = treaties, lines, years
        earned = pd.concat([gross.earned() for gross in lines], ignore_index=True)
        self.premiums = premium_flow(treaties, earned)
        short = {(gross.line, year) for gross in lines for year in gross.years_short_of_premium}
        for treaty in (treaty for treaty in treaties if treaty.kind == "stop_loss"):
            subject = self.premiums.subject[treaty]
            self.premiums.subject[treaty] = {cell: amount for cell, amount in subject.items() if cell not in short}
        moved = [frame for gross in lines if len(frame := gross.movements())]
        known = positions(pd.concat(moved or [lines[0].movements()], ignore_index=True), CALENDAR_YEARS)
        seen = [*known.rows["year"], *earned["year"], *(y for gross in lines for y in gross.starts.map(years.of))]
        self.first_seen = min(seen, default=years.current)
        span = range(self.first_seen - 1, years.current + 1)  # one more, for the reserve of the `prior` origin
        index = pd.MultiIndex.from_product([[gross.line for gross in lines], span])
        self.cells = index.to_frame(index=False, name=["line", "year"])
        self.rows = pd.concat([known.rows, self.cells], ignore_index=True)
        self.cell = index.get_indexer(pd.MultiIndex.from_frame(self.rows[["line", "year"]]))
        self.is_late = np.arange(len(self.rows)) >= len(known.rows)
        self.paid, self.incurred = (np.pad(grid, ((0, len(index)), (0, 0))) for grid in (known.paid, known.incurred))
        self.losses = Losses.from_frame(self.rows)
        self.beyond_case = self._beyond_case()
        ultimate = ultimates(self.cell, self.paid[:, 0], self.incurred[:, 0], self.beyond_case)
        self.outstanding = ultimate[:, None] - self.paid[:, :1]
        self.timing = timing(self.cells, lines, self._total(self.outstanding)[:, 0])

    def at(self, years_back: int) -> list[Floats]:
        """For each treaty, the paid and the incurred that it had taken of each row."""
        amounts = np.column_stack([self.paid[:, years_back], self.incurred[:, years_back]])
        return cede(self.treaties, self.losses, amounts, self._subject_premiums(years_back))

    def by_cell(self, late_claims_reach_layers: bool) -> list[Ceded]:
        past = [self._by_treaty(self.at(back)) for back in range(CALENDAR_YEARS + 1)]
        by_treaty = np.array(past).transpose(1, 3, 2, 0)
        future = self._future(late_claims_reach_layers)
        return [Ceded(paid, incurred, flows) for (paid, incurred), flows in zip(by_treaty, future, strict=True)]

    def _future(self, late_claims_reach_layers: bool) -> Floats:
        """Every loss is paid at its year's pace, so a layer pays only once the retention has been paid."""
        paid, incurred = self.paid[:, :1], self.incurred[:, 0]
        shares = expected_shares(self.treaties, self.losses, incurred, self.is_late)
        shares = {t: share for t, share in shares.items() if late_claims_reach_layers or not t.is_layer}
        pace = np.pad(self.timing.paid_share, ((0, 0), (1, 0)))
        width, parts = max(_AMOUNTS_AT_ONCE // len(paid), 1), []
        for start in range(0, pace.shape[1], width):
            amounts = np.hstack([paid, paid + self.outstanding * pace[self.cell, start : start + width]])
            taken = cede(self.treaties, self.losses, amounts, self.premiums.subject, shares)
            parts.append(self._by_treaty([part[:, 1:] - part[:, :1] for part in taken]))
        return np.diff(np.concatenate(parts, axis=2), axis=2)

    def _beyond_case(self) -> Floats:
        case = self.cells.assign(case=self._total(self.incurred[:, :1] - self.paid[:, :1])[:, 0])
        margins = []
        for gross in self.lines:
            own = case[case["line"] == gross.line].set_index("year")["case"]
            margins.append(gross.beyond_case(own).reindex(own.index, fill_value=0.0).to_numpy(float))
        return np.concatenate([np.zeros((~self.is_late).sum()), *margins])

    def earned_share(self, treaty: Treaty, line: str, years_back: int) -> float:
        """Of the premium of the treaty year that was running `years_back` ago, the share earned by then."""
        if years_back and treaty.flat_premium is not None:
            return self.years.run
        gross = next(gross for gross in self.lines if gross.line == line)
        return 1 - gross.late_shares[self.years.current - years_back]

    def _subject_premiums(self, years_back: int) -> dict[Treaty, Premiums]:
        """At a past anniversary, the year then running had earned only a part of its premium."""
        running = self.years.current - years_back
        earned = {(gross.line, running): 1 - gross.late_shares[running] for gross in self.lines}
        return {
            treaty: {cell: amount * earned.get(cell, 1.0) for cell, amount in subject.items()}
            for treaty, subject in self.premiums.subject.items()
        }

    def _by_treaty(self, taken: Sequence[Floats]) -> list[Floats]:
        """Each treaty's amounts by cell. The claims of an event are in the cells of its first year."""
        return [
            sum_by(self.cell - self.losses.year + self.losses.treaty_year(treaty), amounts, len(self.cells))
            for treaty, amounts in zip(self.treaties, taken, strict=True)
        ]

    def _total(self, amounts: Floats) -> Floats:
        return sum_by(self.cell, amounts, len(self.cells))
