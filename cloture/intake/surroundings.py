"""What the rows above a header, the end of a text and a sheet's own dates say about a file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, islice
from typing import Any

from cloture.core.findings import Finding
from cloture.intake.headers import Bound
from cloture.intake.sheet import Row, Sheet
from cloture.intake.upload import Upload, shown

_UNITS = {
    1_000: re.compile(r"\b(?:en milliers|in thousands|k ?(?:dhs?|mad|f ?cfa|xof|xaf|eur))\b|\bk€|[('’]000s?\b", re.I),
    1_000_000: re.compile(r"\b(?:(?:en|in) millions?|m(?:dhs?|mad|f ?cfa|xof|xaf|eur))\b|\bm€", re.I),
}
_FIGURE = re.compile(r"[-(]?\d")
_CENTS = re.compile(r".*[.,]\d\d\D*")
_TEXT_DATE = re.compile(r"\s*(\d\d?)[/.-](\d\d?)[/.-]\d\d")
_RECORDS_THAT_REFUSE = 3
_ROWS_THAT_SHOW_A_HABIT = 20
_DATES_THAT_PROVE_A_SWAP = 8  # so many true dates all fall by the 12th less than once in 1,000


def stated_unit(titles: Sequence[Row]) -> int | None:
    """1,000 under a title such as 'en milliers de dirhams'."""
    text = " ".join(chain.from_iterable(titles))
    return next((unit for unit, form in _UNITS.items() if form.search(text)), None)


def records_above(upload: Upload, sheet: Sheet) -> Iterator[Finding]:
    """A sort that moved the header, or a first table above a second, would pass for titles."""
    width = sum(map(bool, sheet.header))
    rows = [
        number
        for number, row in enumerate(sheet.titles, 1)
        if sum(map(bool, row)) * 2 >= width and sum(bool(_FIGURE.match(cell)) for cell in row) > 1
    ]
    if rows and upload.settings.header_row is None:
        yield upload.finding(
            "records_above_header",
            "error" if len(rows) >= _RECORDS_THAT_REFUSE else "warning",
            "it looks like a record but is above the header, row {header}, and was not read ({count:,} such rows). "
            "Keep one table, with its header on top, or confirm that these are titles. {cure}",
            "elle ressemble à un enregistrement mais précède l'en-tête, ligne {header}, et n'a pas été lue ({count:,} "
            "lignes dans ce cas). Gardez un seul tableau, en-tête en haut, ou confirmez que ce sont des titres. {cure}",
            row=rows[0],
            header=sheet.header_row,
            count=len(rows),
            cure=upload.cure("header_row", str(sheet.header_row)),
        )


def cut_last_cell(upload: Upload, sheet: Sheet, bound: Sequence[Bound], last_row: int) -> Iterator[Finding]:
    """A transfer that stops in the last column leaves a whole row. It is refused if the cell lacks the usual cents."""
    last = len(sheet.header) - 1
    if sheet.unended is None or len(sheet.sample) <= _ROWS_THAT_SHOW_A_HABIT:
        return
    if any(b.position == last and b.column.kind in ("money", "number") for b in bound):
        habit = all(row and _CENTS.fullmatch(row[-1]) for row in sheet.sample[:_ROWS_THAT_SHOW_A_HABIT])
        yield upload.finding(
            "no_line_end",
            "error" if habit and not _CENTS.fullmatch(sheet.unended) else "warning",
            "column {column}: the file stops at '{value}' with no line break, as if cut short. Export it again or, if "
            "it is whole, end it with a line break.",
            "colonne {column} : le fichier s'arrête à « {value} » sans saut de ligne, comme s'il était tronqué. "
            "Exportez-le à nouveau ou, s'il est complet, terminez-le par un saut de ligne.",
            row=last_row,
            column=shown(sheet.header[last]),
            value="…" if any(b.position == last and b.column.personal for b in bound) else shown(sheet.unended),
        )


def swapped_columns(rows: Iterable[Sequence[Any]], first_row: int) -> dict[int, int]:
    """By column, the first text date where Excel opened the dates in the wrong order of day and month.

    It then converts exactly those that can be read both ways, wrongly, and leaves the others as text.
    """
    remaining = iter(rows)
    head = list(islice(remaining, 100))
    suspects = {n for row in head for n, cell in enumerate(row) if _day_and_month(cell)}
    converted: dict[int, set[date]] = {n: set() for n in suspects}
    left: dict[int, int] = {}
    for number, row in enumerate(chain(head, remaining), first_row):
        if not suspects:
            break
        for n in list(suspects):
            if not (parts := _day_and_month(row[n])):
                continue
            if isinstance(row[n], date) != (max(parts) <= 12):
                suspects.remove(n)
            elif not isinstance(row[n], date):
                left.setdefault(n, number)
            elif parts[0] != parts[1] and len(converted[n]) < _DATES_THAT_PROVE_A_SWAP:
                converted[n].add(row[n])
    return {n: row for n, row in left.items() if n in suspects and len(converted[n]) == _DATES_THAT_PROVE_A_SWAP}


def _day_and_month(cell: Any) -> tuple[int, int] | None:
    if isinstance(cell, date):
        return cell.day, cell.month
    found = _TEXT_DATE.match(cell) if isinstance(cell, str) else None
    return (int(found[1]), int(found[2])) if found else None


def swapped_dates(upload: Upload, sheet: Sheet, bound: Sequence[Bound]) -> Iterator[Finding]:
    for position in (b.position for b in bound if b.column.kind == "date" and b.position is not None):
        if position in sheet.swapped:
            yield upload.finding(
                "swapped_dates",
                "error",
                "column {column}: the dates after the 12th are text and all the others are true dates, so Excel has "
                "probably swapped their day and month. Give the original text file. If the dates are right, convert "
                "the text ones too.",
                "colonne {column} : les dates après le 12 sont du texte et toutes les autres de vraies dates : Excel "
                "en a sans doute inversé le jour et le mois. Fournissez le fichier texte d'origine. Si les dates sont "
                "justes, convertissez aussi celles en texte.",
                row=sheet.swapped[position],
                column=shown(sheet.header[position]),
            )
