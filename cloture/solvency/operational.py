"""Operational risk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats
from cloture.solvency.parameters import Operational


@dataclass(frozen=True, eq=False)
class Activity:
    """Gross earned premiums, this year and last, and gross provisions. Life leaves out unit-linked business.

    Provisions may be arrays over future years. `annuity_provisions` are those of the health lines.
    """

    non_life_premiums: float = 0.0
    non_life_premiums_before: float = 0.0
    life_premiums: float = 0.0
    life_premiums_before: float = 0.0
    non_life_provisions: float | Floats = 0.0
    annuity_provisions: float | Floats = 0.0
    life_provisions: float | Floats = 0.0
    unit_linked_expenses: float = 0.0


def uncapped_charge(activity: Activity, rule: Operational) -> Floats:
    """The larger of a charge on premiums, where fast growth counts twice, and one on provisions."""

    def with_growth(now: float, before: float) -> float:
        return now if rule.growth_above is None else now + max(now - rule.growth_above * before, 0.0)

    life = rule.life_premiums * with_growth(activity.life_premiums, activity.life_premiums_before)
    non_life = rule.non_life_premiums * with_growth(activity.non_life_premiums, activity.non_life_premiums_before)
    provisions = (
        rule.life_provisions * np.maximum(activity.life_provisions, 0)
        + rule.annuity_provisions * np.maximum(activity.annuity_provisions, 0)
        + rule.non_life_provisions * np.maximum(activity.non_life_provisions, 0)
    )
    return np.maximum(life + non_life, provisions)


def operational_charge(basic: float | Floats, activity: Activity, rule: Operational) -> Floats:
    """min(cap × basic SCR, the uncapped charge) + a share of unit-linked expenses (Regulation 2015/35, art. 204)."""
    capped = np.minimum(rule.cap * basic, uncapped_charge(activity, rule))
    return capped + rule.unit_linked_expenses * activity.unit_linked_expenses
