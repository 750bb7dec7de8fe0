"""How a file writes numbers and dates. Each convention is set by the user, proved by the cells, or left open.

While a convention is open, a cell whose value depends on it is unreadable: nothing is guessed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cloture.settings.extracts import FileSettings

# By currency, its spellings in lower case.
CURRENCIES = {
    "MAD": ("mad", "dirhams", "dirham", "dhs", "dh", "د.م", "درهم"),
    "CFA": ("fcfa", "f cfa", "f.cfa", "cfa", "xof", "xaf", "f"),
    "EUR": ("€", "euros", "euro", "eur"),
    "USD": ("usd", "us$", "$"),
    "GBP": ("gbp", "£"),
    "TND": ("tnd", "dt"),
    "DZD": ("dzd", "da"),
    **{code: (code.lower(),) for code in ("GNF", "CDF", "MGA", "MRU", "CHF")},
}
MONTH_NAMES = (
    "jan feb mar apr may jun jul aug sep oct nov dec "
    "january february march april may june july august september october november december "
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre "
    "janv fevr mar avr mai juin juil aou sept oct nov dec "
    "jan fev mar avr mai jun juill aou sep oct nov dec"
)
LAST_TWO_DIGIT_YEAR = 2068


@dataclass(frozen=True)
class Conventions:
    """`doubts` names the settings that the file needs and lacks. `last_year` ends the century of two-digit years."""

    decimal: str | None = None
    date_order: str | None = None
    last_year: int | None = None
    currency: str | None = None
    huge: bool = False
    doubts: frozenset[str] = frozenset()
    doubtful_amount: str | None = None

    def variables(self) -> dict[str, Any]:
        """What the macros of sql/load/spelled.sql read."""
        fraction = rf"(?:[{self.decimal}]\d+)?" if self.decimal else ""
        currencies = CURRENCIES.get(self.currency or "", ())
        unit = f"(?:{_any_of(currencies)}[.]?)?" if currencies else ""
        return {
            "number_form": number_form(self.decimal, currencies),
            "dash_form": f" *{unit} *- *{unit} *",
            "spaced_form": rf"-?[1-9]\d{{0,2}}(?:[ \xa0\x{{202f}}]\d{{3}})+{fraction}",
            "marks": ",.' " if self.decimal == "," else ".,' ",
            "date_order": self.date_order or "",
            "date_form": date_form(short_years=self.last_year is not None),
            "last_year": self.last_year or 0,
            "month_names": MONTH_NAMES.split(),
        }


def date_form(*, short_years: bool) -> str:
    return rf"^(\d\d?|[a-z]+)-(\d\d?|[a-z]+)-({'[0-9]{2}|' * short_years}\d{{4}})$"


def number_form(decimal: str | None, currencies: tuple[str, ...]) -> str:
    """A regular expression for every accepted spelling of a number. Thousands come in threes, and never in a rate."""
    grouping = {".": " ',", ",": " '.", None: " '"}[decimal]
    whole = "|".join([r"\d+", *(rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in grouping)])
    fraction = rf"(?:[{decimal}]\d*)?" if decimal else ""
    body = f"(?:{whole}){fraction}"
    bare = rf"(?:{body}|\d+{fraction} ?%" + (rf"|[{decimal}]\d+(?: ?%)?)" if decimal else ")")
    forms = [f"[-+]? *{bare}", f"{bare} *[-+]", rf"\( *{bare} *\)"]
    if currencies:
        unit = f" *{_any_of(currencies)}[.]? *"
        forms += [f"{unit}(?:[-+]? *{body}|{body} *-|\\({body}\\))", f"(?:[-+]? *{body}|{body} *-|\\({body}\\)){unit}"]
        forms += [f"-{unit}{body}", f"{body}{unit}-", rf"\((?:{unit}{body}|{body}{unit})\)"]
    return "|".join(forms)


def _any_of(spellings: tuple[str, ...]) -> str:
    escaped = (s.replace(".", "[.]").replace("$", "[$]") for s in sorted(spellings, key=len, reverse=True))
    return f"(?:{'|'.join(escaped)})"


def evidence_parameters() -> dict[str, str]:
    """For sql/load/evidence.sql."""
    every = tuple(spelling for spellings in CURRENCIES.values() for spelling in spellings)
    return {
        "point_form": number_form(".", every),
        "comma_form": number_form(",", every),
        "currency": _any_of(every),
        "date_form": date_form(short_years=True),
    }


def currency_of(spelling: str) -> str | None:
    return next((code for code, spellings in CURRENCIES.items() if spelling.casefold() in spellings), None)


def decide(evidence: Mapping[str, Any], settings: FileSettings, *, plain: bool, has_births: bool) -> Conventions:
    """Where cells prove opposite things the majority wins, and the others then show up as unreadable."""
    decimal = settings.decimal or _majority({".": evidence["point"], ",": evidence["comma"]})
    by_delimiter = decimal is None and plain and evidence["either_point"] and not evidence["either_comma"]
    order = settings.date_order or _majority({"dmy": evidence["day_first"], "mdy": evidence["month_first"]})
    doubts = {
        "decimal": not (decimal or by_delimiter) and evidence["either_point"] + evidence["either_comma"],
        "date_order": (not order and evidence["either_order"])
        or (evidence["year_may_lead"] and not settings.date_order),
        "two_digit_years_until": has_births and evidence["short_years"] and not settings.two_digit_years_until,
    }
    short_years = evidence["short_years"] and not doubts["date_order"] and not doubts["two_digit_years_until"]
    currencies: Counter[str] = Counter()
    for spelling, count in sorted((evidence["currencies"] or {}).items()):
        currencies[currency_of(spelling) or ""] += count
    return Conventions(
        decimal="." if by_delimiter else decimal,
        date_order=order,
        last_year=(settings.two_digit_years_until or LAST_TWO_DIGIT_YEAR) if short_years else None,
        currency=_majority(currencies),
        huge=bool(evidence["huge"]) or any(abs(factor) > 1 for factor in settings.scale.values()),
        doubts=frozenset(setting for setting, doubt in doubts.items() if doubt),
        doubtful_amount=evidence["doubtful_amount"] if by_delimiter else None,
    )


def _majority(votes: Mapping[str, int]) -> str | None:
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None
