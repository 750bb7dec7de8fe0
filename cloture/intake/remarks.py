"""What the user is told about a file once it is read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any

from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.intake.conventions import Conventions
from cloture.intake.headers import Bound, header_key, names_of, unused_headers
from cloture.intake.sheet import Sheet
from cloture.intake.sink import Fault, Sink
from cloture.intake.surroundings import cut_last_cell, records_above, swapped_dates
from cloture.intake.totals import total_findings
from cloture.intake.upload import Upload, shown

_HIDDEN = "(personal)"
_FURTHER_ROWS = 5
_KINDS = {
    "money": Text("an amount", "un montant"),
    "number": Text("a number", "un nombre"),
    "integer": Text("a whole number", "un nombre entier"),
    "date": Text("a date", "une date"),
}
_DOUBTS = {
    "decimal": (
        Text("its mark may be a decimal one or separate thousands", "son séparateur peut être décimal ou de milliers"),
        ('","', '"."'),
    ),
    "date_order": (
        Text("the order of day, month and year is unknown", "l'ordre du jour, du mois et de l'année est inconnu"),
        ('"dmy"', '"mdy"', '"ymd"'),
    ),
    "two_digit_years_until": (Text("its century is unknown", "son siècle est inconnu"), ("YEAR",)),
}


def fault_findings(
    upload: Upload, sheet: Sheet, sink: Sink, conventions: Conventions
) -> Iterator[tuple[Finding, list[dict[str, Any]]]]:
    """One error for each column with unreadable cells, and its rows for the table `offending_rows`."""
    for n, bound in enumerate(sink.bound):
        if not (faults := sink.faults.get(n)):
            continue
        header = bound.name if bound.position is None else sheet.header[bound.position]
        code, problem = _problem(upload, bound, faults[0], conventions)
        finding = upload.finding(
            code,
            "error",
            "column {column}: {problem}{further}",
            "colonne {column} : {problem}{further}",
            row=faults[0].row,
            column=shown(header),
            problem=problem,
            further=_further(faults, sink.fault_counts[n]),
        )
        yield (
            finding,
            [
                offending_row(
                    finding, upload.name, f.row, f.record, header, _HIDDEN if bound.column.personal else f.value[:200]
                )
                for f in faults
            ],
        )


def offending_row(finding: Finding, file: str, row: int, record: str | None, column: str, value: str) -> dict[str, Any]:
    place = {"file": file, "row": row, "record": record, "column": column, "value": value}
    return {"check": finding.code, "severity": finding.severity, **place}


def _problem(upload: Upload, bound: Bound, fault: Fault, conventions: Conventions) -> tuple[str, Text]:
    value = _HIDDEN if bound.column.personal else shown(fault.value)
    if not fault.value:
        return "empty_cell", Text("the cell is empty. Fill it in.", "la cellule est vide. Renseignez-la.")
    if doubt := _doubt(bound, fault.value, conventions):
        why, choices = _DOUBTS[doubt]
        return f"ambiguous_{doubt}", Text(
            "'{value}' is ambiguous: {why}, and nothing in the file decides it. {cure}",
            "« {value} » est ambigu : {why}, et rien dans le fichier ne permet de trancher. {cure}",
            value=value,
            why=why,
            cure=upload.cure(doubt, *choices),
        )
    return "unreadable_cell", Text(
        "'{value}' is not {kind}. Correct the cell{model}.",
        "« {value} » n'est pas {kind}. Corrigez la cellule{model}.",
        value=value,
        kind=_KINDS.get(bound.column.kind, Text("a value", "une valeur")),
        model=_model(bound, conventions),
    )


def _doubt(bound: Bound, value: str, conventions: Conventions) -> str | None:
    settings = ("date_order", "two_digit_years_until") if bound.column.kind == "date" else ("decimal",)
    looks_ambiguous = any(c.isdigit() for c in value) and (bound.column.kind == "date" or "," in value or "." in value)
    return next((s for s in settings if s in conventions.doubts), None) if looks_ambiguous else None


def _model(bound: Bound, conventions: Conventions) -> Text | str:
    if bound.column.kind == "date":
        example = {"dmy": "31/12/2025", "mdy": "12/31/2025"}.get(conventions.date_order or "", "2025-12-31")
    elif bound.column.kind in ("money", "number"):
        example = f"1234{conventions.decimal or '.'}56 {conventions.currency or ''}".strip()
    else:
        return ""
    return Text(", writing it like {example}", ", sur le modèle {example}", example=example)


def _further(faults: list[Fault], count: int) -> Text | str:
    if count == 1:
        return ""
    return Text(
        " This column has {count:,} such cells: see also row {rows}.",
        " Cette colonne compte {count:,} cellules dans ce cas : voir aussi ligne {rows}.",
        count=count,
        rows=", ".join(str(f.row) for f in faults[1 : _FURTHER_ROWS + 1]) + "…" * (count > _FURTHER_ROWS + 1),
    )


def remarks(upload: Upload, sheet: Sheet, sink: Sink, conventions: Conventions) -> Iterator[Finding]:
    """Every assumption made, and every row passed over that held something."""
    yield from _unused_columns(upload, sheet, sink.bound)
    yield from records_above(upload, sheet)
    yield from swapped_dates(upload, sheet, sink.bound)
    yield from _dashes(upload, sheet, sink)
    if not any(sheet.header_row + sink.seen in rows for rows in sink.skipped_rows.values()):
        yield from cut_last_cell(upload, sheet, sink.bound, sheet.header_row + sink.seen)
    yield from total_findings(upload, sink)
    if conventions.doubtful_amount:
        yield upload.finding(
            "decimal_assumed",
            "warning",
            "amounts such as {value} were read with a decimal point, as is usual between commas. If the point "
            "separates thousands, they are 1,000 times too low. {cure}",
            "les montants tels que {value} ont été lus avec un point décimal, selon l'usage entre virgules. Si le "
            "point sépare les milliers, ils sont 1 000 fois trop faibles. {cure}",
            value=shown(conventions.doubtful_amount),
            cure=upload.cure("decimal", '"."', '","'),
        )
    if conventions.last_year and not upload.settings.two_digit_years_until:
        yield upload.finding(
            "century_assumed",
            "warning",
            "years have two digits. They were read as falling from {first} to {last}, in the order {order}. If the "
            "year comes first, set date_order too. {cure}",
            "les années ont deux chiffres. Elles ont été situées de {first} à {last}, dans l'ordre {order}. Si l'année "
            "vient en premier, indiquez aussi date_order. {cure}",
            order=conventions.date_order or "dmy",
            first=conventions.last_year - 99,
            last=conventions.last_year,
            cure=upload.cure("two_digit_years_until", str(conventions.last_year)),
        )
    if sink.skipped["note"]:
        yield upload.finding(
            "notes_skipped",
            "warning",
            "it holds only words in its first cell, and was taken for a note ({count:,} such rows). If it is a record, "
            "complete it.",
            "elle ne porte que du texte dans sa première cellule et a été prise pour une note ({count:,} lignes dans "
            "ce cas). Si c'est un enregistrement, complétez-le.",
            row=sink.skipped_rows["note"][0],
            count=sink.skipped["note"],
        )
    if sink.aside.get("filtered") and sink.aside["filtered"].rows == sink.read.rows:
        yield upload.finding(
            "no_row_kept",
            "error",
            "none of its {count:,} rows has the values given in `only`. Correct that setting in closing.toml.",
            "aucune de ses {count:,} lignes n'a les valeurs données dans `only`. Corrigez ce paramètre dans "
            "closing.toml.",
            count=sink.read.rows,
        )


def _unused_columns(upload: Upload, sheet: Sheet, bound: Sequence[Bound]) -> Iterator[Finding]:
    """A misspelt optional column would otherwise vanish, and its recoveries or reserves with it."""
    unused = unused_headers(upload, sheet, bound)
    for absent in (b for b in bound if b.position is None and b.column.kind in ("money", "number", "date")):
        names = [header_key(name) for name in names_of(upload, absent.column)]
        if near := [header for header in unused if _resembles(header, names)]:
            yield upload.finding(
                "column_not_recognised",
                "warning",
                "it has no column {name}, and '{header}' was not read. Say whether that is the one. {cure}",
                "il n'a pas de colonne {name}, et « {header} » n'a pas été lue. Dites s'il s'agit d'elle. {cure}",
                name=absent.name,
                header=shown(near[0]),
                cure=upload.cure(f"columns.{absent.name}", f'"{shown(near[0])}"', '""'),
            )
    if unused:
        yield upload.finding(
            "columns_ignored",
            "info",
            "these columns were not read: {headers}.",
            "ces colonnes n'ont pas été lues : {headers}.",
            headers=", ".join(map(shown, unused[:20])) + "…" * (len(unused) > 20),
        )


def _resembles(header: str, names: Sequence[str]) -> bool:
    key, words = header_key(header), {header_key(word) for word in re.split(r"[\W_]+", header)}
    if words & set(names):
        return True
    return any(len(name) >= 7 and name in key for name in names) or bool(get_close_matches(key, names, 1, 0.85))


def _dashes(upload: Upload, sheet: Sheet, sink: Sink) -> Iterator[Finding]:
    """Where an empty cell has its own meaning, a dash beside written zeros may be either."""
    for n, dashes in sink.dashes.items():
        bound = sink.bound[n]
        if not (dashes.count and bound.column.dash_is_nil) or bound.position is None:
            continue
        place: dict[str, Any] = {"row": dashes.row, "column": shown(sheet.header[bound.position])}
        empty = upload.cure("missing", '["-"]')
        if dashes.zeros > dashes.count and not bound.column.required:
            yield upload.finding(
                "ambiguous_dash",
                "error",
                "column {column}: '-' is ambiguous, since the column also has zeros. For 0: {nil} For an empty cell, "
                "which leaves the balance unchanged: {empty}",
                "colonne {column} : « - » est ambigu, car la colonne contient aussi des zéros. Pour 0 : {nil} Pour une "
                "cellule vide, qui laisse le solde inchangé : {empty}",
                nil=upload.cure(f"values.{bound.setting}", '{ "-" = "0" }'),
                empty=empty,
                **place,
            )
        else:
            yield upload.finding(
                "dash_as_zero",
                "info" if bound.column.required else "warning",
                "column {column}: '-' was read as 0, as in Excel's accounting format ({count:,} such cells). If it "
                "means an empty cell: {empty}",
                "colonne {column} : « - » a été lu comme 0, selon le format comptable d'Excel ({count:,} cellules). "
                "S'il désigne une cellule vide : {empty}",
                count=dashes.count,
                empty=empty,
                **place,
            )
