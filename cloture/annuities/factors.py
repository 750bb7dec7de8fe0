"""Commutation columns and annuity factors, per unit of yearly annuity."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from cloture.annuities.mortality import LifeTable
from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError

FOR_LIFE = 999  # a term, or an age of last payment, that no table reaches


@dataclass(frozen=True)
class Payments:
    """When a year's annuity is paid: in `frequency` equal instalments, each at the end or the start of its period."""

    frequency: int = 1
    timing: Literal["arrears", "advance"] = "arrears"

    def __post_init__(self) -> None:
        if self.frequency not in (1, 2, 4, 12) or self.timing not in ("arrears", "advance"):
            raise SettingsError("Payments have a frequency of 1, 2, 4 or 12, and a timing of 'arrears' or 'advance'.")

    @property
    def upfront(self) -> float:
        """The share of a year's instalments valued at its start: (m − 1) / 2m in arrears, (m + 1) / 2m in advance.

        The rest is valued at its end. This is Woolhouse's formula to two terms: D is linear within the year.
        """
        return (self.frequency + (1 if self.timing == "advance" else -1)) / (2 * self.frequency)


YEARLY = Payments()


@dataclass(frozen=True, eq=False)
class Commutation:
    """D(x) = vˣ l(x) and C(x) = vˣ⁺¹ d(x) at each age of the table; N and M are their sums from x on."""

    table: LifeTable
    rate: float

    def __post_init__(self) -> None:
        _require_rate(self.rate)

    @cached_property
    def D(self) -> Floats:
        return self.table.lx * (1.0 + self.rate) ** -self.table.ages

    @cached_property
    def N(self) -> Floats:
        return np.cumsum(self.D[::-1])[::-1]

    @cached_property
    def C(self) -> Floats:
        return self.D * self.table.qx / (1 + self.rate)

    @cached_property
    def M(self) -> Floats:
        return np.cumsum(self.C[::-1])[::-1]

    def annuity(
        self, age: ArrayLike, term: ArrayLike = FOR_LIFE, deferred: ArrayLike = 0, payments: Payments = YEARLY
    ) -> Floats:
        """1 a year while the life survives, for `term` years after `deferred` years. All three are whole years.

        With s = age + deferred, e = s + term and u = `payments.upfront`:
        [N(s + 1) − N(e + 1) + u (D(s) − D(e))] / D(age).
        """
        row = self._row(age)
        start = row + _years(deferred, "deferral")
        end = start + _years(term, "term")
        arrears = _at(self.N, start + 1) - _at(self.N, end + 1)
        return (arrears + payments.upfront * (_at(self.D, start) - _at(self.D, end))) / self.D[row]

    def reversionary(self, age: ArrayLike, survivor_age: ArrayLike, table: LifeTable | None = None) -> Floats:
        """1 a year to the survivor after the first life's death: a(y) − a(xy), for independent lives.

        `table` is the survivor's, if it differs. Instalments change nothing: both terms gain the same share.
        """
        other = Commutation(table or self.table, self.rate)
        first, second = self._row(age)[..., None], other._row(survivor_age)[..., None]
        years = np.arange(1, len(other.D))
        dead = 1 - _at(self.table.lx, first + years) / self.table.lx[first]
        return np.sum(dead * _at(other.D, second + years) / other.D[second], axis=-1)

    def _row(self, age: ArrayLike) -> np.ndarray:
        ages, table = _years(age, "age"), self.table
        outside = (ages < table.first_age) | (ages > table.last_age)
        if outside.any():
            raise SettingsError(
                f"Age {ages[outside].flat[0]} is outside table {table.name}, "
                f"which runs from {table.first_age} to {table.last_age}."
            )
        return ages - table.first_age


def annuity_certain(term: ArrayLike, rate: float, deferred: ArrayLike = 0, payments: Payments = YEARLY) -> Floats:
    """1 a year for `term` years whatever happens: v^deferred (1 − v^term) / i(m), or over d(m) in advance. Exact."""
    _require_rate(rate)
    years, wait = _years(term, "term"), _years(deferred, "deferral")
    if rate == 0:
        return years + 0.0 * wait
    force, m = np.log1p(rate), payments.frequency
    nominal = m * (np.expm1(force / m) if payments.timing == "arrears" else -np.expm1(-force / m))
    return -np.exp(-force * wait) * np.expm1(-force * years) / nominal


@dataclass(frozen=True, eq=False)
class StatutoryBasis:
    """The table, rate, loading and payments on which the law values an annuity."""

    columns: Commutation
    loading: float = 0.0
    payments: Payments = YEARLY

    def factor(self, age: ArrayLike, end_age: ArrayLike = FOR_LIFE) -> Floats:
        """The loaded factor of an annuity whose last payment is at `end_age`, linear between whole ages."""
        lower = np.floor(age)
        part = np.asarray(age) - lower
        return (1 - part) * self.whole(lower, end_age) + part * self.whole(lower + 1, end_age)

    def whole(self, age: ArrayLike, end_age: ArrayLike) -> Floats:
        """The same at whole ages. An age past either end of the table counts as that end."""
        table = self.columns.table
        held = np.clip(age, table.first_age, table.last_age)
        term = np.maximum(np.asarray(end_age) - held, 0)
        return (1 + self.loading) * self.columns.annuity(held, term, payments=self.payments)


def _at(column: Floats, rows: np.ndarray) -> Floats:
    """A column's values, which are zero past the end of the table."""
    return np.append(column, 0.0)[np.minimum(rows, len(column))]


def _years(values: ArrayLike, what: str) -> np.ndarray:
    given = np.asarray(values)
    if not (np.isfinite(given) & (given >= 0) & (given == np.floor(given))).all():
        raise SettingsError(f"The {what} of an annuity must be a whole number of years, zero or more.")
    return given.astype(int)


def _require_rate(rate: float) -> None:
    if not -1 < rate < 1:
        raise SettingsError(f"The rate of interest is {rate}. Give it as a decimal: 0.035 for 3.5%.")
