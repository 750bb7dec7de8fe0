"""workbook.xlsx and offending_rows.xlsx."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, BinaryIO, NamedTuple

import pandas as pd

from cloture.catalogue import catalogue
from cloture.core.text import Text
from cloture.report.formats import Style, in_words
from cloture.report.grids import LINE
from cloture.report.pack import Pack, published_tables
from cloture.report.sheets import NUMBER_FORMATS, Book, in_language
from cloture.report.table_titles import TITLES
from cloture.triangles.origins import PRIOR

MOST_ROWS = 2_000
MOST_OFFENDING_ROWS = 100_000

_MOMENT = re.compile(rb"\d{4}-\d\d-\d\dT[\d:]{8}Z")
_ALWAYS_WHOLE = ("journal", "findings", "rules")
_MEASURES = {
    "paid": Text("Paid, cumulative", "Règlements cumulés"),
    "incurred": Text("Incurred", "Charge dossier par dossier"),
    "reported_count": Text("Claims reported", "Nombre de sinistres déclarés"),
    "closed_count": Text("Claims closed", "Nombre de sinistres clos"),
    "closed_cost": Text("Paid on closed claims", "Coût des sinistres clos"),
    "earned_premium": Text("Earned premium", "Primes acquises"),
    "occurred_share": Text("Share of the origin that has occurred", "Part survenue de l'exercice"),
}
_OFFENCE = {
    "check": Text("Check", "Contrôle"),
    "severity": Text("Severity", "Gravité"),
    "extract": Text("Extract", "Extraction"),
    "file": Text("File", "Fichier"),
    "row": Text("Row", "Ligne"),
    "record": Text("Record", "Enregistrement"),
    "column": Text("Column", "Colonne"),
    "value": Text("Value", "Valeur"),
    "problem": Text("What to mend", "À corriger"),
}


class _Entry(NamedTuple):
    """A row of the contents. `sheet` is None for a table that is left out."""

    sheet: str | None
    about: Text | str
    rows: int


def write_workbook(pack: Pack, file: BinaryIO) -> None:
    style = Style.of(pack.settings.company)
    tables = dict(published_tables(pack.result))
    with Book(file, style) as book:
        contents = book.sheet(style.say(Text("Contents", "Sommaire")))
        entries = [_figures(book, pack)]
        if "triangles" in tables:
            entries += _triangles(book, tables.pop("triangles"))
        entries += _tables(book, tables)
        _contents(book, contents, pack, entries)


def name_run(workbook: bytes, stand_in: str, run_id: str, started: datetime) -> bytes:
    """With the run's identifier and start, in UTC, in place of those that it was written under."""
    named = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as draft, zipfile.ZipFile(named, "w") as book:
        for member in draft.infolist():
            content = draft.read(member)
            if member.filename == "xl/sharedStrings.xml":
                content = content.replace(stand_in.encode(), run_id.encode())
            elif member.filename == "docProps/core.xml":
                content = _MOMENT.sub(f"{started:%Y-%m-%dT%H:%M:%SZ}".encode(), content)
            book.writestr(member, content, compresslevel=1)
    return named.getvalue()


def write_offending_rows(pack: Pack, file: BinaryIO) -> None:
    """Each row has its check's message beside it: whoever mends the extract may never see the report."""
    style, rows = Style.of(pack.settings.company), pack.result.tables["offending_rows"]
    checks = in_language(pack.result.tables.get("checks", pd.DataFrame(columns=["check", "message"])), style)
    messages = dict(zip(checks["check"], checks["message"], strict=True))
    with Book(file, style) as book:
        shown = rows.assign(problem=rows["check"].map(messages)).head(MOST_OFFENDING_ROWS)
        heads = [style.say(_OFFENCE.get(name, name)) for name in shown.columns]
        sheet = book.table(style.say(Text("Offending rows", "Lignes en anomalie")), shown, heads)
        if left := len(rows) - len(shown):
            note = Text("{n:,} more rows are left out.", "{n:,} autres lignes ne sont pas reprises.", n=left)
            book.put(sheet, 0, len(shown.columns) + 1, note, book.title())


def _figures(book: Book, pack: Pack) -> _Entry:
    say, figures = book.style.say, pack.result.figures
    keys = [catalogue()[figure.key] for figure in figures]
    units = {"money": book.style.money_unit(), "ratio": "%", "years": say(Text("years", "années"))}
    frame = pd.DataFrame(
        [
            (f.key, say(k.label), f.line, f.segment, f.value, units.get(k.unit))
            for f, k in zip(figures, keys, strict=True)
        ],
        columns=["key", "label", "line", "segment", "value", "unit"],
    )
    heads = [
        Text("Key", "Clé"),
        Text("Figure", "Libellé"),
        LINE,
        "Segment",
        Text("Value", "Valeur"),
        Text("Unit", "Unité"),
    ]
    formats = [NUMBER_FORMATS[key.unit] for key in keys]
    sheet = book.table(say(Text("Figures", "Chiffres")), frame, [say(head) for head in heads], value=formats)
    about = Text(
        "Every published figure. No line: the company. No segment: the total.",
        "Tous les chiffres publiés. Sans branche : la société. Sans segment : le total.",
    )
    return _Entry(sheet.name, about, len(frame))


def _triangles(book: Book, triangles: pd.DataFrame) -> Iterator[_Entry]:
    """A sheet for each line, with its measures one under another and the ages, frozen, on top."""
    for line, cells in triangles.groupby("line", sort=False):
        sheet = book.sheet(f"Triangles {line}")
        columns = {age: at for at, age in enumerate(sorted(cells["age"].dropna().unique().tolist()), 1)}
        book.put(sheet, 0, 0, Text("Origin \\ age in months", "Survenance \\ âge en mois"), book.header())
        for age, column in columns.items():
            book.put(sheet, 0, column, age, book.header("right"))
        row = 1
        for measure in dict.fromkeys([*_MEASURES, *cells["measure"].unique()]):
            if len(part := cells[cells["measure"] == measure]):
                row = _triangle(book, sheet, row + 1, measure, part, columns)
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, max(len(columns), 1), 15)
        sheet.freeze_panes(1, 1)
        yield _Entry(sheet.name, Text("Triangles of {line}", "Triangles de la branche {line}", line=line), row)


def _triangle(book: Book, sheet: Any, top: int, measure: str, cells: pd.DataFrame, columns: Mapping[Any, int]) -> int:
    """Write one measure from row `top`, and return the first free row. A measure with no age takes one column."""
    book.put(sheet, top, 0, _MEASURES.get(measure, measure), book.title())
    origins = sorted(cells["origin"].unique(), key=lambda origin: (origin != PRIOR, len(str(origin)), str(origin)))
    rows = {origin: at for at, origin in enumerate(origins, top + 1)}
    small = cells["value"].abs().max() < 1000 and not measure.endswith("_count")
    format = book.format(num_format="0.00%" if measure == "occurred_share" else "#,##0.00" if small else "#,##0")
    for origin, row in rows.items():
        book.put(sheet, row, 0, origin, book.format(bold=True, align="left"))
    for origin, age, value in zip(*(cells[name].tolist() for name in ("origin", "age", "value")), strict=True):
        book.put(sheet, rows[origin], columns.get(age, 1), value, format)
    return top + len(rows) + 1


def _tables(book: Book, tables: Mapping[str, pd.DataFrame]) -> Iterator[_Entry]:
    """A table past the cap is left out whole: a sum over its first rows would be wrong, and nothing would show it."""
    left_out = []
    for name in sorted(tables, key=lambda name: name not in _ALWAYS_WHOLE):
        frame, title = tables[name], TITLES.get(name, name)
        if len(frame) > MOST_ROWS and name not in _ALWAYS_WHOLE:
            why = Text(
                "{title}. Over {n:,} rows: read tables/{name}.parquet",
                "{title}. Plus de {n:,} lignes : voir tables/{name}.parquet",
                title=title,
                n=MOST_ROWS,
                name=name,
            )
            left_out.append(_Entry(None, why, len(frame)))
        elif len(frame):
            yield _Entry(book.table(name, in_language(frame, book.style)).name, title, len(frame))
    yield from left_out


def _contents(book: Book, sheet: Any, pack: Pack, entries: list[_Entry]) -> None:
    facts = Text(
        "Valuation at {day} · Amounts in {unit} · Run {run}",
        "Arrêté au {day} · Montants en {unit} · Exécution {run}",
        day=in_words(pack.period.end),
        unit=book.style.money_unit(),
        run=pack.manifest["run_id"],
    )
    book.put(sheet, 0, 0, pack.settings.company.name, book.title(16))
    book.put(sheet, 1, 0, facts)
    for column, head in enumerate([Text("Sheet", "Feuille"), Text("Holds", "Contenu"), Text("Rows", "Lignes")]):
        book.put(sheet, 3, column, head, book.header("right" if column == 2 else "left"))
    for row, entry in enumerate(entries, 4):
        if entry.sheet:
            sheet.write_url(row, 0, f"internal:'{entry.sheet}'!A1", string=entry.sheet)
        else:
            book.put(sheet, row, 0, Text("Not in this workbook", "Hors de ce classeur"), book.format(italic=True))
        book.put(sheet, row, 1, entry.about)
        book.put(sheet, row, 2, entry.rows, book.format(num_format="#,##0"))
    for column, width in enumerate((30, 104, 10)):
        sheet.set_column(column, column, width)
    sheet.freeze_panes(4, 0)
    sheet.hide_gridlines(2)
