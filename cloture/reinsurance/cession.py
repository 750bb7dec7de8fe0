"""Treaties applied to claims, in their order, by treaty year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from cloture.core.arrays import Flags, Floats, Integers, divide
from cloture.reinsurance.treaty import Cover, Treaty, slice_of

Premiums = Mapping[tuple[str, int], float]


@dataclass(frozen=True, eq=False)
class Losses:
    """Rows in order of occurrence. A row is one claim, or a pool of claims that are too small to reach a layer.

    `line` indexes `lines`. Rows of one event share their `event` number; every other row has its own.
    """

    lines: tuple[str, ...]
    line: Integers
    year: Integers
    event: Integers
    sum_insured: Floats
    is_claim: Flags

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Losses:
        """From `line`, `year`, `claim_id` (null for a pool), `event_id` and `sum_insured`."""
        line, lines = pd.factorize(frame["line"], sort=True)
        named = pd.factorize(frame["event_id"])[0]
        return cls(
            lines=tuple(lines),
            line=line,
            year=frame["year"].to_numpy(np.int64),
            event=np.where(named >= 0, named, len(frame) + np.arange(len(frame))),
            sum_insured=frame["sum_insured"].to_numpy(float),
            is_claim=frame["claim_id"].notna().to_numpy(),
        )

    def on(self, lines: Sequence[str]) -> Flags:
        return np.isin(self.line, [number for number, name in enumerate(self.lines) if name in lines])

    def treaty_year(self, treaty: Treaty) -> Integers:
        """An event that straddles a renewal belongs wholly to the year of its first claim."""
        if treaty.kind != "per_event":
            return self.year
        rows, years = self.on(treaty.lines), self.year.copy()
        years[rows] = pd.Series(self.year[rows]).groupby(self.event[rows]).transform("min").to_numpy()
        return years


def cede(
    treaties: Sequence[Treaty],
    losses: Losses,
    amounts: Floats,
    subject_premiums: Mapping[Treaty, Premiums] | None = None,
    expected_shares: Mapping[Treaty, Floats] | None = None,
) -> list[Floats]:
    """What each treaty takes of `amounts`, which has a row per loss and a column per measure.

    The first column is what has been paid. Each other column is a later state of the same losses, such as incurred.
    A year's total in any column is the treaty's terms applied to that column. Between claims, annual deductibles and
    limits are used up by payments first and then by what is outstanding, each in order of occurrence.

    A stop loss needs its `subject_premiums`. `expected_shares` gives the part of a pool's gross amount that falls
    to a surplus or a layer, for pools that stand for claims not yet reported.
    """
    net, ceded = amounts.astype(float), {}
    for _, stage in groupby(sorted(treaties, key=lambda treaty: treaty.order), key=lambda treaty: treaty.order):
        before = net.copy()
        for treaty in stage:
            share = (expected_shares or {}).get(treaty)
            expected = np.zeros_like(net) if share is None else share[:, None] * np.maximum(amounts, 0)
            premiums = (subject_premiums or {}).get(treaty, {})
            ceded[treaty] = treaty.placed * _take(treaty, losses, before, expected, premiums)
            net -= ceded[treaty]
    return [ceded[treaty] for treaty in treaties]


def _take(treaty: Treaty, losses: Losses, net: Floats, expected: Floats, premiums: Premiums) -> Floats:
    years = losses.treaty_year(treaty)
    rows = np.flatnonzero(losses.on(treaty.lines) & treaty.in_force(years))
    taken = np.zeros_like(net)
    if treaty.is_proportional:
        taken[rows] = treaty.proportion(losses.sum_insured[rows])[:, None] * net[rows] + expected[rows]
    elif len(rows):
        key = {"per_risk": rows, "per_event": losses.event[rows], "stop_loss": years[rows]}[treaty.kind]
        unit = pd.factorize(key)[0]
        first = rows[np.unique(unit, return_index=True)[1]]
        totals = sum_by(unit, net[rows])
        if treaty.kind == "stop_loss":
            recovered = _stop_loss(treaty, totals, years[first], premiums)
        else:
            in_layer = np.where(losses.is_claim[first, None], treaty.cover.per_loss(totals), expected[first])
            recovered = _annual_terms(treaty.cover, in_layer, years[first])
        per_claim = treaty.kind == "per_risk"
        taken[rows] = (
            recovered if per_claim else _levels(divide(_steps(recovered), _steps(totals))[unit] * _steps(net[rows]))
        )
    return taken


def _stop_loss(treaty: Treaty, totals: Floats, years: Integers, premiums: Premiums) -> Floats:
    """Nothing is recovered for a year whose premium is unknown."""
    premium = np.array([sum(premiums.get((line, year), np.nan) for line in treaty.lines) for year in years])
    known = premium > 0
    base = np.where(known, premium, 1.0)[:, None]
    return known[:, None] * slice_of(totals, treaty.cover.retention * base, treaty.cover.limit * base)


def _annual_terms(cover: Cover, in_layer: Floats, years: Integers) -> Floats:
    if not cover.has_annual_terms:
        return in_layer
    steps = _steps(in_layer)
    for year in np.unique(years):
        own = steps[years == year]
        start = np.r_[0.0, np.full(own.shape[1] - 1, own[:, 0].sum())]
        running = np.vstack([start, start + own.cumsum(axis=0)])
        steps[years == year] = np.diff(cover.per_year(running), axis=0)
    return _levels(steps)


def _steps(levels: Floats) -> Floats:
    """Paid, then what each other column adds to it."""
    return np.column_stack([levels[:, :1], levels[:, 1:] - levels[:, :1]])


def _levels(steps: Floats) -> Floats:
    return np.column_stack([steps[:, :1], steps[:, 1:] + steps[:, :1]])


def sum_by(group: Integers, values: Floats, groups: int = 0) -> Floats:
    """The rows of a matrix added up by group number."""
    return np.column_stack([np.bincount(group, column, groups) for column in values.T])
