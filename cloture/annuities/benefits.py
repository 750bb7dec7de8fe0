"""What an accident gives its victim, or the victim's survivors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from cloture.annuities.rules import (
    Allowance,
    Ascendants,
    Disability,
    Family,
    LumpSum,
    Opening,
    Orphans,
    Rulebook,
    Salary,
    Spouse,
)
from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError

# Survivors of one class have equal shares.
CLASSES = YOUNG_SPOUSE, OLD_SPOUSE, ORPHAN, FULL_ORPHAN, ASCENDANT = range(5)


@dataclass(frozen=True)
class Award:
    """A victim's benefit: a yearly `annuity`, or the `lump_sum` that buys it out. `capital` is annuity × factor."""

    reduced_salary: float
    reduced_rate: float
    annuity: float
    lump_sum: float
    capital: float


@dataclass(frozen=True)
class Survivors:
    """The rules that share a salary among a family."""

    spouse: Spouse
    orphans: Orphans
    ascendants: Ascendants
    family: Family

    def shares(self, counts: Sequence[ArrayLike]) -> Floats:
        """One member's share of the salary in each of `CLASSES`, given how many of each class are in payment.

        Widows divide the spouse's share, orphans the share for their number; a total over the cap is cut pro rata.
        """
        heads = np.array(np.broadcast_arrays(*counts))
        widows = np.maximum(heads[YOUNG_SPOUSE] + heads[OLD_SPOUSE], 1)
        uncapped = np.array(
            [
                self.spouse.share / widows,
                self.spouse.later_share / widows,
                self.orphans.together(heads[ORPHAN]) / np.maximum(heads[ORPHAN], 1),
                np.full(widows.shape, self.orphans.full_orphan),
                np.minimum(self.ascendants.share, self.ascendants.cap / np.maximum(heads[ASCENDANT], 1)),
            ]
        )
        return uncapped * (self.family.cap / np.maximum((uncapped * heads).sum(axis=0), self.family.cap))

    @property
    def alone(self) -> Floats:
        """Each class's share for someone who has no family left."""
        return np.diag(self.shares(list(np.eye(len(CLASSES), dtype=int))))


SURVIVOR_KINDS = (Spouse, Orphans, Ascendants, Family)


@dataclass(frozen=True)
class Benefits:
    """The benefits for an accident on one day."""

    rules: Rulebook
    accident: date

    def award(self, salary: float, disability: float, factor: float) -> Award:
        """Annuity = reduced salary × reduced disability rate. A slight disability is paid as annuity × `factor`."""
        if not (0 <= disability <= 1 and salary >= 0 and factor >= 0):
            raise SettingsError("Give the disability as a decimal from 0 to 1, and no negative salary or factor.")
        base = float(self.rules.on(Salary, self.accident).reduced(salary))
        rate = float(self.rules.on(Disability, self.accident).reduced(disability))
        annuity, capital = base * rate, base * rate * float(factor)
        if self._slight(disability):
            return Award(base, rate, 0.0, capital, capital)
        return Award(base, rate, annuity, 0.0, capital)

    def daily_allowance(self, salary: float, days: int) -> float:
        """The total for `days` off work."""
        return float(self.rules.on(Allowance, self.accident).paid(salary, days))

    def opening_reserve(self, salary: float = 0.0, disability: float = 0.0, factor: float = 0.0) -> float:
        """A flat amount for a simple claim; for a serious one its capital, plus flat costs if the disability is slight.

        The costs of a heavier disability are the handler's estimate, and are not included.
        """
        opening = self.rules.on(Opening, self.accident)
        if disability == 0:
            return opening.simple
        return self.award(salary, disability, factor).capital + opening.slight_disability * self._slight(disability)

    def family_shares(
        self, spouse_ages: Sequence[int] = (), orphans: int = 0, full_orphans: int = 0, ascendants: int = 0
    ) -> dict[str, float]:
        """The share of the reduced salary that goes to all spouses, all orphans and all ascendants."""
        survivors = self.survivors()
        old = sum(age >= survivors.spouse.step_age for age in spouse_ages)
        counts = [len(spouse_ages) - old, old, orphans, full_orphans, ascendants]
        total = (survivors.shares(counts) * counts).tolist()
        return {
            "spouse": total[YOUNG_SPOUSE] + total[OLD_SPOUSE],
            "orphan": total[ORPHAN] + total[FULL_ORPHAN],
            "ascendant": total[ASCENDANT],
        }

    def survivors(self) -> Survivors:
        on, day = self.rules.on, self.accident
        return Survivors(on(Spouse, day), on(Orphans, day), on(Ascendants, day), on(Family, day))

    def _slight(self, disability: float) -> bool:
        return disability < self.rules.on(LumpSum, self.accident).below
