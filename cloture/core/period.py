"""The month being closed."""

from __future__ import annotations

import calendar
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from cloture.core.errors import SettingsError


def month_of(day: Any) -> Any:
    """Months since January of year 0, for a date, a `Period` or pandas dates."""
    return day.year * 12 + day.month - 1


@dataclass(frozen=True, order=True)
class Period:
    """A calendar month, valued at its last day."""

    year: int
    month: int

    @classmethod
    def parse(cls, text: str) -> Period:
        found = re.fullmatch(r"((?:19|2\d)\d\d)-(0[1-9]|1[0-2])", text.strip())
        if not found:
            raise SettingsError(f"'{text}' is not a period. Write the year and the month, as in 2025-12.")
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def of(cls, day: date) -> Period:
        return cls(day.year, day.month)

    @property
    def end(self) -> date:
        """The valuation date."""
        return date(self.year, self.month, calendar.monthrange(self.year, self.month)[1])

    def shift(self, months: int) -> Period:
        year, month = divmod(month_of(self) + months, 12)
        return Period(year, month + 1)

    def months_since(self, earlier: Period) -> int:
        return month_of(self) - month_of(earlier)

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02d}"
