"""Origins as users write them, brought to the labels of `cloture.triangles.origins`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date

from cloture.core.names import fold
from cloture.triangles.origins import PRIOR, label_of

_YEAR = r"(?P<year>(?:19|2\d)\d\d)"
_PART = r"(?P<letter>[qtshm])(?:rim(?:estre)?)? ?(?P<part>\d\d?)"
_DATED = tuple(
    re.compile(pattern)
    for pattern in (
        rf"(?:ay|fy)? ?{_YEAR}(?:[.,]0+)?",
        rf"{_YEAR}[-/ _]*{_PART}",
        rf"{_PART}[-/ _]+{_YEAR}",
        rf"(?P<part>[1-4])(?P<letter>[qt])[-/ _]*{_YEAR}",
        rf"{_YEAR}[-/](?P<part>\d\d?)",
        rf"{_YEAR}(?P<part>\d\d)",
        rf"(?P<part>\d\d?)[-/]{_YEAR}",
    )
)
_MONTHS_IN = {"q": 3, "t": 3, "s": 6, "h": 6, "m": 1}
_PRIOR = re.compile(
    r"(<=?|≤|avant|before|pre)\d{4}|(\d{4}(et|&|and|\+))?(exercices?|annees?)?"
    r"(prior(years?)?|ant|anterieure?s?|avant|before|earlier)((a|to)?\d{4})?"
)


@dataclass(frozen=True)
class Origin:
    """`label` is the one spelling: 2021, 2021H1, 2021Q2, 2021-05, 7 or prior.

    `start` is the first day of that calendar period and `period` its length in months. A plain number and `prior`
    have neither.
    """

    label: str
    start: date | None = None
    period: int | None = None

    @property
    def order(self) -> tuple[int, int]:
        """Sorts origins from the oldest, `prior` first."""
        if self.label == PRIOR:
            return (0, 0)
        return (1, self.start.toordinal() if self.start else int(self.label))


def dated_origin(year: int, part: int = 1, period: int = 12) -> Origin:
    """The `part`-th period of `period` months in a calendar year."""
    month = (part - 1) * period
    return Origin(label_of(12 * year + month, period), date(year, month + 1, 1), period)


def parse_origin(text: str) -> Origin | None:
    """The origin that `text` names, or None.

    >>> parse_origin("T2 2023")
    Origin(label='2023Q2', start=datetime.date(2023, 4, 1), period=3)
    """
    words = " ".join(text.casefold().split())
    for pattern in _DATED:
        if found := pattern.fullmatch(words):
            parts = found.groupdict()
            period = _MONTHS_IN[parts.get("letter", "m")] if "part" in parts else 12
            part = int(parts.get("part", 1))
            return dated_origin(int(parts["year"]), part, period) if 1 <= part <= 12 // period else None
    if found := re.fullmatch(r"([0-9]{1,3})(?:[.,]0+)?", words):
        return Origin(str(int(found[1])))
    return Origin(PRIOR) if _PRIOR.fullmatch(fold(words)) else None
