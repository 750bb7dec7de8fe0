"""The analysis of change in a claims reserve, and the IFRS 17 reconciliation that follows from it.

Each step has its own formula and none is a balancing item: that they sum to the closing amount is an identity.
On the default `Basis` the amounts are undiscounted, and the steps for expenses, unwinding and the curve are nil.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum

import pandas as pd

from cloture.valuation.experience import Estimate, Experience
from cloture.valuation.flows import Basis, forward, roll_forward


@dataclass(frozen=True, eq=False)
class Estimates:
    """The previous close's estimate, then three on today's data.

    `same_settings` is under the previous settings, `same_judgement` under today's assumptions with the previous
    judgement, and `today` is the one published.
    """

    before: Estimate
    same_settings: Estimate
    same_judgement: Estimate
    today: Estimate


@dataclass(frozen=True, eq=False)
class Change:
    """A line's reserve from the basis `then` to the basis `now`."""

    estimates: Estimates
    experience: Experience
    then: Basis
    now: Basis

    def steps(self) -> dict[str, float]:
        """From `opening` to `closing`. Until the step `curve`, rates are those that the previous curve implied."""
        rolled, updated, load = self._rolled(self.then), self._rolled(self.now), 1 + self.then.handling
        table, estimates = self.experience.table, self.estimates
        past, new = self._split(estimates.same_settings, rolled)
        assumed, judged = self._value(estimates.same_judgement, updated), self._value(estimates.today, updated)
        return {
            "opening": _total(estimates.before, self.then),
            "scope": self._scope(),
            "restated": -load * fsum(table["restated"]),
            "payments": -fsum(table["paid"]),
            "handling": -self.then.handling * fsum(table["paid"]),
            "new_claims": new + load * fsum(table["paid_new"]),
            "actual_vs_expected": load * fsum(self.actual - self.expected),
            "re_estimation": past - (self._carried() - load * fsum(table["restated"])),
            "assumptions": assumed - self._value(estimates.same_settings, rolled),
            "judgement": judged - assumed,
            "unwinding": self._unwinding(),
            "curve": self._value(estimates.today, self.now) - judged,
            "closing": _total(estimates.today, self.now),
        }

    def reconciliation(self) -> dict[str, float]:
        """The rows of IFRS 17, paragraphs 100 to 105. New claims enter at today's assumptions and rates."""
        table, load = self.experience.table, 1 + self.then.handling
        past, new = self._split(self.estimates.today, self.now)
        past_at_old_rates, _ = self._split(self.estimates.today, self._rolled(self.now))
        return {
            "opening": _total(self.estimates.before, self.then),
            "scope": self._scope(),
            "incurred": new + load * fsum(table["paid_new"]),
            "past_service": past_at_old_rates
            - self._carried()
            + load * fsum(self.actual - self.expected)
            + load * fsum(table["restated"]),
            "finance": self._unwinding() + past - past_at_old_rates,
            "paid": -load * fsum(table["paid"] + table["restated"]),
            "closing": _total(self.estimates.today, self.now),
        }

    def shares(self) -> dict[str, float]:
        """The part of the opening value that is `kept` in scope; those of the closing that are `new` and `entered`."""
        before, today = _total(self.estimates.before, self.then), _total(self.estimates.today, self.now)
        _, new = self._split(self.estimates.today, self.now)
        return {
            "kept": _total(self._before, self.then) / before if before else 1.0,
            "new": new / today if today else 0.0,
            "entered": 1 - self._value(self.estimates.today, self.now) / today if today else 0.0,
        }

    @cached_property
    def expected(self) -> pd.Series:
        """By origin, the payments that the previous close expected by today."""
        due, left = (rows.groupby("origin")["amount"].sum() for rows in (self._before.payments, self._remaining))
        return due.sub(left, fill_value=0.0).reindex(self.experience.table.index, fill_value=0.0)

    @property
    def actual(self) -> pd.Series:
        """By origin, the payments since the previous close on accidents up to it."""
        return self.experience.table["paid"] - self.experience.table["paid_new"]

    def run_off(self) -> pd.Series:
        """By origin, the previous ultimate less today's for the same accidents, undiscounted. A gain is positive."""
        today = self._followed(self.estimates.today)
        left = today.reserves["reserve"] - self._new_reserve(today)
        return self._before.reserves["reserve"] - self.experience.table["restated"] - self.actual - left

    @cached_property
    def _before(self) -> Estimate:
        return self._followed(self.estimates.before)

    @cached_property
    def _remaining(self) -> pd.DataFrame:
        return roll_forward(self._before.payments, self.experience.months)

    def _followed(self, estimate: Estimate) -> Estimate:
        return estimate.grouped(self.experience.groups).only(self.experience.table.index)

    def _rolled(self, basis: Basis) -> Basis:
        return replace(basis, discount=forward(self.then.discount, self.experience.months / 12))

    def _value(self, estimate: Estimate, basis: Basis) -> float:
        return _total(self._followed(estimate), basis)

    def _carried(self) -> float:
        """Today's value of what the previous close expected to remain."""
        return fsum(self._rolled(self.then).cash_flows(self._remaining)["discounted"])

    def _unwinding(self) -> float:
        expected = (1 + self.then.handling) * fsum(self.expected)
        return self._carried() + expected - _total(self._before, self.then)

    def _scope(self) -> float:
        """Origins or lines that only one of the closes holds."""
        entered = _total(self.estimates.today, self.now) - self._value(self.estimates.today, self.now)
        return entered - (_total(self.estimates.before, self.then) - _total(self._before, self.then))

    def _new_reserve(self, estimate: Estimate) -> pd.Series:
        table = self.experience.table
        return (
            table["new_share"] * (estimate.reserves["paid"].fillna(0.0) + estimate.reserves["reserve"])
            - table["paid_new"]
        )

    def _split(self, estimate: Estimate, basis: Basis) -> tuple[float, float]:
        """The value of past accidents and of new ones. Within an origin, both are paid on the same pattern."""
        estimate = self._followed(estimate)
        sizes = estimate.payments.assign(amount=estimate.payments["amount"].abs())
        per_unit = basis.by_origin(sizes) / sizes.groupby("origin")["amount"].sum()
        reserve = self._new_reserve(estimate)
        new = fsum(reserve * per_unit.reindex(reserve.index).fillna(1 + basis.handling))
        return _total(estimate, basis) - new, new


def risk_adjustment_rows(opening: float, closing: float, kept: float, new: float, entered: float) -> dict[str, float]:
    """The reconciliation of a risk adjustment that follows the present value's `shares`, with no finance part."""
    return {
        "opening": opening,
        "scope": closing * entered - opening * (1 - kept),
        "incurred": closing * new,
        "past_service": closing * (1 - new - entered) - opening * kept,
        "finance": 0.0,
        "paid": 0.0,
        "closing": closing,
    }


def _total(estimate: Estimate, basis: Basis) -> float:
    return fsum(basis.cash_flows(estimate.payments)["discounted"])
