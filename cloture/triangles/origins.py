"""The place of an origin's label in time."""

from __future__ import annotations

import re
from collections.abc import Sequence

PRIOR = "prior"

_DATED = re.compile(r"(\d{4})(?:([HQ-])(\d{1,2}))?")
_MONTHS = {None: 12, "H": 6, "Q": 3, "-": 1}


def dated(label: str) -> tuple[int, int] | None:
    """The first month (12 × year + month − 1) and the length in months of 2021, 2021H1, 2021Q2 or 2021-05."""
    found = _DATED.fullmatch(label)
    if not found:
        return None
    length = _MONTHS[found[2]]
    return 12 * int(found[1]) + length * (int(found[3] or 1) - 1), length


def start_months(labels: Sequence[str], period: int) -> list[int]:
    """The first month of each origin. Plain numbers count periods; any other labels are taken to follow one another."""
    places = [dated(label) for label in labels]
    if all(place and place[1] == period for place in places):
        return [place[0] for place in places if place]
    if all(label.isdecimal() for label in labels):
        return [period * int(label) for label in labels]
    return [period * row for row in range(len(labels))]


def label_of(start: int, period: int) -> str:
    """The label of the origin of this length that starts in this month."""
    year, month = divmod(start, 12)
    if period == 12:
        return str(year)
    return f"{year}-{month + 1:02d}" if period == 1 else f"{year}{'Q' if period == 3 else 'H'}{month // period + 1}"
