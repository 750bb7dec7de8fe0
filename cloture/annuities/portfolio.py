"""Annuitants as arrays, their ages, and their shares of a family's annuities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cloture.annuities import benefits
from cloture.annuities.benefits import SURVIVOR_KINDS, Benefits, Survivors
from cloture.annuities.rules import Rulebook
from cloture.core.arrays import Flags, Floats, Integers
from cloture.core.period import Period

RELATIONS = ("victim", "spouse", "orphan", "ascendant")
VICTIM, SPOUSE, ORPHAN, ASCENDANT = range(4)


def birth_year_end(births: Any) -> Integers:
    """The year whose 31 December is nearest to each birth. A tie goes to the later, which is the prudent side."""
    days = np.asarray(births, "datetime64[D]")
    year = days.astype("datetime64[Y]")
    last_end, next_end = year.astype("datetime64[D]") - 1, (year + 1).astype("datetime64[D]") - 1
    return year.astype(int) + 1970 - (days - last_end < next_end - days)


def last_year_end(period: Period) -> tuple[int, float]:
    """The year of the latest 31 December, and the part of a year that has run since."""
    return period.year - (period.month < 12), period.month % 12 / 12


def completed_years(births: Any, period: Period) -> Integers:
    """True age last birthday at the end of the period."""
    months = np.asarray(births, "datetime64[M]")
    return (np.datetime64(str(period), "M") - months).astype(int) // 12


@dataclass(frozen=True, eq=False)
class Portfolio:
    """Annuities in payment, one element each.

    `age` is the statutory age on 31 December of `year`, since when `elapsed` of a year has run. `true_age` is age
    last birthday, which says whether a spouse's step is already in `amount`. `line` and `family` count from 0; a
    family has one line and one law. `law` is a place in `laws`, or −1 for an annuity that stays level.
    """

    year: int
    elapsed: float
    line: Integers
    relation: Integers
    age: Integers
    true_age: Integers
    end_age: Integers
    amount: Floats
    family: Integers
    full_orphan: Flags
    law: Integers
    laws: Sequence[Survivors] = ()

    def classes(self) -> Integers:
        """Each survivor's class today. It has no meaning for a victim."""
        step_age = np.array([*(law.spouse.step_age for law in self.laws), 0])[self.law]
        return np.select(
            [self.relation == SPOUSE, self.relation == ORPHAN],
            [benefits.YOUNG_SPOUSE + (self.true_age >= step_age), benefits.ORPHAN + self.full_orphan],
            benefits.ASCENDANT,
        )

    def family_counts(self) -> Integers:
        """How many of each class (rows) each family (columns) has in payment."""
        shared, families = self.law >= 0, int(self.family.max(initial=0)) + 1
        places = self.classes()[shared] * families + self.family[shared]
        return np.bincount(places, minlength=len(benefits.CLASSES) * families).reshape(-1, families)

    def shares(self) -> Floats:
        """Each survivor's share of the salary today, and 1 for a level annuity."""
        counts, classes, shares = self.family_counts(), self.classes(), np.ones(len(self.amount))
        for number, law in enumerate(self.laws):
            rows = np.flatnonzero(self.law == number)
            shares[rows] = law.shares(list(counts[:, self.family[rows]]))[classes[rows], np.arange(len(rows))]
        return shares


def laws_by_accident(rules: Rulebook, accidents: Any) -> tuple[Integers, list[Survivors]]:
    """For each accident, its place among the sets of survivors' rules that apply, or −1 if a rule is lacking."""
    days, inverse = np.unique(np.asarray(accidents, "datetime64[D]"), return_inverse=True)
    positions = np.array([rules.position(kind, days) for kind in SURVIVOR_KINDS])
    ruled = (positions >= 0).all(axis=0)
    changed = ruled & np.diff(positions, axis=1, prepend=-1).any(axis=0)
    return (np.cumsum(changed) - 1)[inverse], [Benefits(rules, day.item()).survivors() for day in days[changed]]
