"""Origins as months counted from year 0, and their labels."""

from __future__ import annotations

from datetime import date

from cloture.core.period import Period
from cloture.triangles.origins import dated, label_of


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def last_day(month: int) -> date:
    return Period(month // 12, month % 12 + 1).end


def origin_start(month: int, period: int, fiscal_year_end: int) -> int:
    return month - (month - fiscal_year_end) % period


def origin_label(start: int, period: int, fiscal_year_end: int) -> str:
    """A fiscal year is named after the year in which it ends, and its quarters count from its start."""
    return label_of(start + (12 - fiscal_year_end if period > 1 else 0), period)


def read_origin(label: str, fiscal_year_end: int) -> tuple[int | None, int | None]:
    """The first month and the length of the origin with this label; neither for a rank or `prior`."""
    if not (place := dated(label)):
        return None, None
    start, period = place
    return start + (fiscal_year_end - 12 if period > 1 else 0), period
