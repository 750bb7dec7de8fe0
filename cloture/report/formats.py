"""Numbers, dates and labels as the reader's language writes them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

from cloture.core.text import Language, Text
from cloture.report.blocks import Format
from cloture.settings.company import Company

BLANK = "–"
NUMERIC = ("money", "count", "ratio", "factor", "years")

_FRENCH_SPACE = re.compile(" (?=[:;?!»%])|(?<=«) |\u202f")
_LOCALES = {"en": "en_GB", "fr": "fr_FR"}
_PREFIXES = {1: Text("", ""), 10**3: Text("k", "k"), 10**6: Text("M", "M"), 10**9: Text("bn", "Md")}


def is_blank(value: Any) -> bool:
    return value is None or value is pd.NA or value is pd.NaT or (isinstance(value, float) and math.isnan(value))


def in_words(day: date) -> Text:
    """A date for a sentence."""
    return Text(*(format_date(day, "d MMMM y", _LOCALES[language]) for language in ("en", "fr")))


def percent(level: str) -> Text:
    """A probability that names a segment, with no idle decimal."""
    return Text("{p:g}%", "{p:g}\u00a0%", p=float(level) * 100)


def decimals_for(values: Iterable[Any], format: Format) -> int:
    """The decimals that a column shares: enough to read its largest value, and none that are all zero."""
    sizes = [size for value in values if not is_blank(value) and math.isfinite(size := abs(float(value)))]
    largest = max(sizes, default=0.0)
    if format == "ratio":
        return 1 if largest >= 0.1 or not largest else min(6, max(2, -1 - math.floor(math.log10(largest))))
    if largest >= 1000 or (format != "factor" and all(size.is_integer() for size in sizes)):
        return 0
    usual = {"factor": 3, "money": 2}.get(format, 1)
    return min(8, max(usual, 1 - math.floor(math.log10(largest)))) if largest else usual


@lru_cache(maxsize=2048)
def _french(words: str) -> str:
    return _FRENCH_SPACE.sub("\u00a0", words)


@dataclass(frozen=True)
class Style:
    """`amounts_in` is what one unit of a money figure is worth in the currency."""

    language: Language = "en"
    currency: str = ""
    amounts_in: int = 1

    @classmethod
    def of(cls, company: Company) -> Style:
        return cls(company.language, company.currency, company.amounts_in)

    @cached_property
    def _marks(self) -> dict[int, str]:
        locale = _LOCALES[self.language]
        group = get_group_symbol(locale).replace("\u202f", "\u00a0")  # The narrow space all but vanishes in many fonts.
        return str.maketrans({",": group, ".": get_decimal_symbol(locale), "-": "−"})

    def say(self, label: Any) -> str:
        """Any label or text cell."""
        if isinstance(label, Text):
            return _french(label.fr) if self.language == "fr" else label.en
        if type(label) is str:
            return label
        if is_blank(label):
            return ""
        if isinstance(label, bool | np.bool_):
            return self.say(Text("Yes", "Oui") if label else Text("No", "Non"))
        if isinstance(label, float):
            return f"{label:.12g}".translate(self._marks)
        return self.day(label) if isinstance(label, date) else str(label)

    def digits(self, value: float, decimals: int = 0, *, signed: bool = False, grouped: bool = True) -> str:
        sign = "+" if signed and round(value, decimals) else ""
        return f"{value:{sign}z{',' if grouped else ''}.{decimals}f}".translate(self._marks)

    def number(self, value: Any, format: Format, decimals: int | None = None, *, signed: bool = False) -> str:
        if is_blank(value):
            return BLANK
        if format not in NUMERIC or isinstance(value, str | Text):
            return self.say(value)
        if math.isinf(value):
            return "∞" if value > 0 else "−∞"
        decimals = decimals_for([value], format) if decimals is None else decimals
        if format == "ratio":
            return self.digits(float(value) * 100, decimals, signed=signed) + (
                "\u00a0%" if self.language == "fr" else "%"
            )
        return self.digits(float(value), decimals, signed=signed, grouped=format != "years")

    def money_unit(self, divisor: float = 1) -> str:
        """The unit of money figures once divided by `divisor`: `MAD`, `k MAD`, `M MAD`."""
        worth = round(divisor * self.amounts_in)
        prefix = self.say(_PREFIXES[worth]) if worth in _PREFIXES else self.digits(worth)
        return f"{prefix}\u00a0{self.currency}".strip()

    def divisor(self, largest: float, digits: int = 4) -> int:
        """The power of 1,000 that leaves an amount no more than `digits` digits before the decimal mark."""
        divisor = 1
        while largest / divisor >= 10**digits and divisor * self.amounts_in < 10**9:
            divisor *= 1000
        return divisor

    def day(self, day: date, pattern: str | None = None) -> str:
        plain = day.date() if isinstance(day, datetime) else day
        usual = "dd/MM/y" if self.language == "fr" else "d MMM y"
        return format_date(plain, pattern or usual, _LOCALES[self.language])

    def moment(self, iso: str | None) -> str:
        if not iso:
            return BLANK
        moment = pd.Timestamp(iso)
        return f"{self.day(moment)}, {moment.tz_convert('UTC') if moment.tz else moment:%H:%M} UTC"
