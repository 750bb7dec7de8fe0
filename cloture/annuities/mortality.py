"""Life tables. Nobody survives a table's last age, whatever multiplies its rates."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Flags, Floats, Integers
from cloture.core.errors import SettingsError
from cloture.core.rules import Rule, Status

if TYPE_CHECKING:
    import pandas as pd

PROSPECTIVE = "prospective"  # the name under which settings ask for the Lee–Carter table


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Survivors `lx` at each whole age from `first_age` to the last age that anyone reaches."""

    name: str
    first_age: int
    lx: Floats
    source: str = "The company's own table"
    status: Status = "house"

    @classmethod
    def from_survivors(cls, name: str, first_age: int, survivors: ArrayLike) -> LifeTable:
        lx = np.asarray(survivors, float)
        if not lx.size or not lx[0] > 0:
            raise SettingsError(f"Mortality table {name} has no survivor at its first age. Start it above zero.")
        wrong = ~np.isfinite(lx) | (lx < 0) | (np.diff(lx, prepend=lx[0]) > 0)
        _refuse(name, first_age, lx, wrong, "Survivors must be zero or more, and never rise")
        return cls(name, first_age, lx[lx > 0])

    @classmethod
    def from_rates(cls, name: str, first_age: int, rates: ArrayLike) -> LifeTable:
        """l(x + 1) = l(x) (1 − q(x)), from 100,000 lives."""
        q = np.asarray(rates, float)
        _refuse(name, first_age, q, ~((q >= 0) & (q <= 1)), "Give death rates as decimals between 0 and 1")
        return cls.from_survivors(name, first_age, 100_000 * np.cumprod(np.append(1.0, 1 - q)))

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.lx) - 1

    @property
    def ages(self) -> Integers:
        return np.arange(self.first_age, self.last_age + 1)

    @cached_property
    def qx(self) -> Floats:
        """q(x) = 1 − l(x + 1) / l(x) at each of `ages`. The last is 1."""
        return -np.diff(self.lx, append=0.0) / self.lx

    @property
    def rule(self) -> Rule:
        return Rule(f"Mortality table {self.name}", self.source, self.status)

    def q(self, ages: ArrayLike, years: ArrayLike = 0) -> Floats:
        """Death rates at whole ages: 1 from the last age on. They are the same in all calendar `years`."""
        return self.qx[_rows(self, ages)]


@dataclass(frozen=True, eq=False)
class ProspectiveTable:
    """Death rates with a row per age and a column per calendar year. The nearest year stands for those outside."""

    name: str
    first_age: int
    first_year: int
    rates: Floats

    @classmethod
    def from_frame(cls, name: str, frame: pd.DataFrame) -> ProspectiveTable:
        """From the columns `age`, `year` and `q`."""
        ages, years = frame["age"].to_numpy(int), frame["year"].to_numpy(int)
        rates = np.full((np.ptp(ages) + 1, np.ptp(years) + 1), np.nan)
        rates[ages - ages.min(), years - years.min()] = frame["q"].to_numpy(float)
        if len(frame) != rates.size or not ((rates >= 0) & (rates <= 1)).all():
            raise SettingsError(f"Mortality table {name} needs one death rate, from 0 to 1, for each age and year.")
        rates[-1] = 1.0
        return cls(name, int(ages.min()), int(years.min()), rates)

    @property
    def last_age(self) -> int:
        return self.first_age + len(self.rates) - 1

    @property
    def last_year(self) -> int:
        return self.first_year + self.rates.shape[1] - 1

    def q(self, ages: ArrayLike, years: ArrayLike) -> Floats:
        return self.rates[_rows(self, ages), np.clip(years, self.first_year, self.last_year) - self.first_year]

    def extended_by(self, table: LifeTable) -> ProspectiveTable:
        """With the rates of `table` at the ages below this one's first."""
        younger = table.q(np.arange(table.first_age, self.first_age))
        rates = np.vstack([np.repeat(younger[:, None], self.rates.shape[1], axis=1), self.rates])
        return ProspectiveTable(self.name, self.first_age - len(younger), self.first_year, rates)


Table = LifeTable | ProspectiveTable


def scale_rates(q: Floats, multiplier: float) -> Floats:
    """min(1, multiplier × q). A rate of 1, which ends the table, stays 1."""
    return np.where(q >= 1, 1.0, np.minimum(multiplier * q, 1.0))


def _rows(table: Table, ages: ArrayLike) -> Integers:
    whole = np.asarray(ages, int)
    if whole.size and whole.min() < table.first_age:
        raise SettingsError(
            f"Mortality table {table.name} starts at age {table.first_age}, and age {whole.min()} is needed. "
            "Use a table that covers it."
        )
    return np.minimum(whole, table.last_age) - table.first_age


def _refuse(name: str, first_age: int, values: Floats, wrong: Flags, cure: str) -> None:
    if wrong.any():
        at = int(wrong.argmax())
        raise SettingsError(f"Mortality table {name} holds {values[at]:g} at age {first_age + at}. {cure}.")
