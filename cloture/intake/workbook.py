"""Excel workbooks."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from cloture.core.findings import Finding
from cloture.core.names import same_name
from cloture.intake import limits
from cloture.intake.decoding import check_expansion, damaged
from cloture.intake.extracts import EXTRACTS
from cloture.intake.sheet import HeaderScore, Row, Sheet, check_width, find_header, head_length, header_at, spool, tidy
from cloture.intake.surroundings import swapped_columns
from cloture.intake.upload import Upload, shown

Faults = dict[int, dict[int, str]]

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>(?!</)')
_FAULTY = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"[^>]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]*)'
    rb'|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def open_workbook(upload: Upload, path: Path, scratch: Path, score: HeaderScore, extract: str) -> Sheet:
    """The sheet named in the settings, or else the one that has the extract's headers."""
    try:
        faults = _inspect(upload, path)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        names = _candidates(upload, [name for name in book.sheet_names if name in faults])
        name = names[0] if len(names) == 1 else _best(upload, book, names, score, extract)
        cells = book.get_sheet_by_name(name)
    except (CalamineError, zipfile.BadZipFile, zlib.error, KeyError, ElementTree.ParseError, EOFError, RuntimeError):
        raise damaged(upload) from None
    head = list(islice(_rows(cells, faults[name], tagged=False), head_length(upload)))
    number, _ = find_header(upload, head, score)
    header = header_at(upload, head, number)
    body = islice(_rows(cells, faults[name], tagged=True), number, None)
    sample = list(islice(body, limits.HEADER_WITHIN_ROWS))
    source = spool(enumerate(chain(sample, body), number + 1), len(header), scratch / "cells")
    unread = [] if upload.settings.sheet else [other for other in faults if other != name]
    findings = [_other_sheets(upload, name, unread)] if unread else []
    return Sheet(
        header,
        number,
        source,
        scratch / "cells",
        {"format": "xlsx", "sheet": name},
        sample=sample,
        findings=findings,
        titles=head[: number - 1],
        swapped=swapped_columns(islice(cells.iter_rows(), number, None), number + 1),
    )


def _candidates(upload: Upload, names: list[str]) -> list[str]:
    wanted = upload.settings.sheet
    named = [name for name in names if wanted and same_name(name, wanted)]
    if wanted and not named:
        raise upload.refusal(
            "sheet",
            "it has no sheet '{wanted}' with anything in it. {cure}",
            "il n'a pas de feuille « {wanted} » remplie. {cure}",
            wanted=shown(wanted),
            cure=upload.cure("sheet", *(f'"{shown(name)}"' for name in names)),
        )
    if not names:
        header_at(upload, [], 1)
    return [wanted] if wanted in names else named or names


def _best(upload: Upload, book: CalamineWorkbook, names: list[str], score: HeaderScore, extract: str) -> str:
    """A sheet with most of the same headers may hold the rest of the table, so it is not passed over unasked."""
    scores = {}
    for name in names:
        head = list(islice(_rows(book.get_sheet_by_name(name), {}, tagged=False), head_length(upload)))
        scores[name] = find_header(upload, head, score)[1]
    named = [name for name in names if same_name(name, extract)] or [max(names, key=scores.__getitem__)]
    top = scores[named[0]]
    rivals = (name for name in names if scores[name] >= min(top, 3) and (scores[name] * 2 > top or not top))
    best = list(dict.fromkeys([*named, *(name for name in rivals if not _is_for_another(name, extract))]))
    if len(best) > 1:
        raise upload.refusal(
            "sheet",
            "several sheets could be the one to read. {cure} If they are parts of one table, join them, or give "
            "each its own entry.",
            "plusieurs feuilles pourraient être celle à lire. {cure} Si elles forment un seul tableau, réunissez-les "
            "ou donnez une entrée à chacune.",
            cure=upload.cure("sheet", *(f'"{shown(name)}"' for name in best)),
        )
    return best[0]


def _is_for_another(sheet: str, extract: str) -> bool:
    others = (other for name, other in EXTRACTS.items() if name != extract)
    return any(same_name(sheet, other.name) or same_name(sheet, other.title.fr) for other in others)


def _other_sheets(upload: Upload, name: str, others: list[str]) -> Finding:
    return upload.finding(
        "other_sheets",
        "info",
        "the sheet '{name}' was read, and not: {others}.",
        "la feuille « {name} » a été lue, et non : {others}.",
        name=shown(name),
        others=", ".join(map(shown, others)),
    )


def _rows(cells: Any, faults: Faults, *, tagged: bool) -> Iterator[Row]:
    """Every row from the first, as text. A `tagged` fraction ends in e0, which no decimal mark can misread."""
    if cells.start is None:
        return
    left = cells.start[1]
    for number, values in enumerate(cells.iter_rows(), 1):
        row = [_text(value, tagged) for value in values]
        for column, fault in faults.get(number, {}).items():
            if 0 <= column - left < len(row):
                row[column - left] = fault
        yield row


def _text(value: Any, tagged: bool) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        return f"{value!r}e0" if tagged and "e" not in repr(value) else repr(value)
    return value.isoformat()[:10] if isinstance(value, date) else str(value)


def _inspect(upload: Upload, path: Path) -> dict[str, Faults]:
    """Hold each filled sheet to the limits, and find its errors (#DIV/0!), which the parser would give as empty."""
    with zipfile.ZipFile(path) as bundle:
        plain = sum(member.file_size for member in bundle.infolist())
        check_expansion(upload, path.stat().st_size, plain, limits.WORKBOOK_BYTES)
        links = {
            link.get("Id"): link.get("Target", "")
            for link in ElementTree.fromstring(bundle.read("xl/_rels/workbook.xml.rels"))
        }
        sheets = {}
        for sheet in ElementTree.fromstring(bundle.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = links[next((value for key, value in sheet.items() if key.endswith("}id")), "")]
            with bundle.open(target[1:] if target.startswith("/") else f"xl/{target}") as part:
                if (faults := _scan(upload, part)) is not None:
                    sheets[sheet.get("name", "")] = faults
    return sheets


def _scan(upload: Upload, part: IO[bytes]) -> Faults | None:
    faults: Faults = {}
    width = height = 0
    rest, filled = b"", False
    while block := part.read(2**22):
        block, rest = rest + block, block[-(2**14) :]
        filled = filled or b"v>" in block or b"is>" in block
        if cells := _FILLED.findall(block):
            width = max(width, *(_position(letters) + 1 for letters in {letters for letters, _ in cells}))
            height = max(height, *(int(row) for _, row in cells))
        check_width(upload, width)
        if width * height > limits.WORKBOOK_CELLS:
            raise upload.too_large("cells a sheet", "cellules par feuille", limits.WORKBOOK_CELLS)
        for letters, row, error in _FAULTY.findall(block) if b't="e"' in block or b"<f" in block else ():
            faults.setdefault(int(row), {})[_position(letters)] = error.decode(errors="replace") or "#NOT_CALCULATED!"
    return faults if filled else None


def _position(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1
