"""The columns of a triangle file: long, with a row for each cell, or wide, with a column for each age."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from cloture.intake import limits
from cloture.intake.extracts.claims import MEASURES, TRIANGLE_CELLS
from cloture.intake.headers import Bound, bind, header_key, missing_columns, position_of, scorer
from cloture.intake.sheet import HeaderScore, Sheet
from cloture.intake.spec import Column
from cloture.intake.upload import Upload, shown

FIRST_YEAR = 1900

_UNITS = {
    "months": "m|mois|months?|mths?",
    "quarters": "q|t|trimestres?|quarters?",
    "years": r"y|dy|ans?|années?|annees?|years?|n ?\+",
}
_UNIT = "|".join(_UNITS.values())
_AGE = re.compile(
    rf"(?:(?:d[eé]v\w*?|d|lag|[aâ]ge|x)[ _.]*)?(?:({_UNIT})[ _.]*)?([0-9]{{1,4}})(?:[.,]0+)?[ _]*({_UNIT})?"
)
_SUMMARY = re.compile("total|ult|latest|derni|diag|ibnr|reserve|provision|charge|comment|note|observ|remar|expos")
_MEASURE_NAMES = {measure.name for measure in MEASURES}


def parse_age(header: str) -> tuple[int, str | None] | None:
    """The number in a header such as 12, 'dev 1', '24 mois' or 'N+1', and its unit if the header says it."""
    words = header.casefold()[:40]
    if words == "n":
        return 0, "years"
    if not (found := _AGE.fullmatch(words)):
        return None
    word = found[1] or found[3] or ""
    return int(found[2]), next((unit for unit, form in _UNITS.items() if re.fullmatch(form, word)), None)


def triangle_scorer(upload: Upload) -> HeaderScore:
    """A header names columns, or holds ages at even steps."""
    named = scorer(upload, TRIANGLE_CELLS)

    def score(row: Sequence[str]) -> int:
        ages = [age[0] for cell in row if (age := parse_age(cell))]
        steps = [abs(later - earlier) for earlier, later in pairwise(ages)]
        if (
            not ages
            or parse_age(row[0])
            or not (min(ages) >= FIRST_YEAR or (min(ages) <= 24 and max(ages) < FIRST_YEAR))
        ):
            return named(row)
        even = bool(steps) and steps[0] in (1, 3, 4, 6, 12) and len(set(steps[:-1])) <= 1
        return named(row) + (min(len(ages), 3) if even else 1)

    return score


def bind_triangle(upload: Upload, sheet: Sheet, *, named: bool) -> list[Bound]:
    """A wide file's age columns are bound under their headers. With `named`, line and measure must be given."""
    origin = TRIANGLE_CELLS.columns[2]
    loose = [Column(c.name, c.kind, False, c.aliases) for c in TRIANGLE_CELLS.columns]
    given = {
        b.name: b for b in bind(upload, sheet, loose) if b.position is not None or b.name in upload.settings.constants
    }
    taken = {b.position for b in given.values()}
    ages = [] if "age" in given else [n for n, cell in enumerate(sheet.header) if n not in taken and parse_age(cell)]
    if ages or "value" in given:
        unused = _MEASURE_NAMES - {"earned_premium"} | ({"value"} if ages else set())
        given = {name: b for name, b in given.items() if name not in unused}
    others = [
        n for n in _filled_columns(sheet) if n not in {b.position for b in given.values()} | _filters(upload, sheet)
    ]
    corner = [n for n in others if ages and n < ages[0]]
    place = given["origin"].position if "origin" in given else corner[0] if len(corner) == 1 else None
    lacks = {
        "line": named and "line" not in given,
        "measure": named and "measure" not in given and bool(ages or "value" in given),
        "origin": place is None,
        "value": not ages and not given.keys() & {"value", *_MEASURE_NAMES},
    }
    if any(lacks.values()):
        raise missing_columns(upload, sheet, [name for name, lacking in lacks.items() if lacking])
    if ages and place is not None:
        _check_ages(upload, sheet, [n for n in others if n > min(place, ages[0] - 1) and n != place])
    given.pop("origin", None)
    wide = [Bound(Column(sheet.header[n], "money", False), n, "value") for n in ages]
    return [Bound(origin, place, "origin"), *given.values(), *wide]


def _filled_columns(sheet: Sheet) -> list[int]:
    rows = [sheet.header, *sheet.sample]
    return [n for n in range(len(sheet.header)) if any(n < len(row) and row[n] for row in rows)]


def _filters(upload: Upload, sheet: Sheet) -> set[int]:
    return {position_of(upload, sheet, header) for header in upload.settings.only}


def _check_ages(upload: Upload, sheet: Sheet, columns: Sequence[int]) -> None:
    """Every column after the origins is a new age or a summary: a mistyped age would be lost from the triangle."""
    if len(columns) > limits.TRIANGLE_SIDE:
        raise upload.too_large("ages a triangle", "âges par triangle", limits.TRIANGLE_SIDE)
    seen: set[int] = set()
    for n in columns:
        header, age = sheet.header[n], parse_age(sheet.header[n])
        if age and age[0] not in seen:
            seen.add(age[0])
        elif age or not _SUMMARY.match(header_key(header)):
            raise upload.refusal(
                "triangle_age",
                "the header '{header}' of column {number} stands among the ages, and is not a new one. Write each age "
                "once, as a number, and remove other columns.",
                "l'en-tête « {header} » de la colonne {number} figure parmi les âges sans en être un nouveau. Écrivez "
                "chaque âge une fois, en chiffres, et retirez les autres colonnes.",
                row=sheet.header_row or None,
                header=shown(header),
                number=n + 1,
            )
