"""The cells of a triangle file, with their lines, measures and origins in one spelling."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

import pyarrow.parquet as pq

from cloture.core.names import fold
from cloture.intake import limits
from cloture.intake.extracts.claims import MEASURES
from cloture.intake.reader import Reading
from cloture.intake.triangle_layout import parse_age
from cloture.intake.triangle_origins import Origin, dated_origin, parse_origin
from cloture.intake.upload import Upload, shown
from cloture.triangles.origins import PRIOR

PREMIUM = "earned_premium"

_MEASURES = {fold(name): measure.name for measure in MEASURES for name in (measure.name, *measure.aliases)}
_DAY = re.compile(r"((?:19|20)\d\d)-(\d\d)-(01|28|29|30|31)(?:[ T]00:00:00)?")


class Cell(NamedTuple):
    """A known cell. An unknown one does not exist."""

    line: str
    measure: str
    origin: Origin
    age: int | None
    value: Decimal
    file: str
    row: int


def wide_ages(reading: Reading) -> dict[str, tuple[int, str | None]]:
    """By header, the age of each column of a wide file, and its unit if stated."""
    return {b.name: age for b in reading.bound if b.setting == "value" and (age := parse_age(b.name))}


def cells_of(reading: Reading) -> list[Cell]:
    """Ages are still as the file counts them. A file with no line has the line `all`; with no measure, `paid`."""
    upload, money = reading.upload, [b.name for b in reading.bound if b.column.kind == "money"]
    if (
        sum(reading.read.rows - reading.blanks.get(name, 0) for name in money)
        - sum(tally.rows * len(money) for tally in reading.aside.values())
        > limits.TRIANGLE_CELLS
    ):
        raise upload.too_large("triangle cells", "cellules de triangle", limits.TRIANGLE_CELLS)
    rows = [row for row in _rows(reading) if any(row[name] is not None for name in money)]
    origins, ages = _origins(upload, rows), wide_ages(reading)
    cells = []
    for row in rows:
        line, origin = _label(upload, row, "line", "all"), origins[_origin_key(row)]
        for name in (name for name in money if row[name] is not None):
            measure = _measure(upload, row) if name == "value" or name in ages else name
            ageless = measure == PREMIUM or (origin.label == PRIOR and name not in ages and row.get("age") is None)
            age = None if ageless else ages[name][0] if name in ages else _age(upload, row)
            cells.append(Cell(line, measure, origin, age, row[name], upload.name, row["_row"]))
    return cells


def _rows(reading: Reading) -> Iterator[dict[str, Any]]:
    with pq.ParquetFile(reading.path) as file:
        for batch in file.iter_batches(4096, use_threads=False):
            yield from batch.to_pylist()


def _label(upload: Upload, row: dict[str, Any], column: str, default: Any = None) -> Any:
    if (value := row.get(column, default)) is None:
        raise upload.refusal(
            "empty_cell",
            "column {column}: the cell is empty or missing. Fill it in on every row.",
            "colonne {column} : la cellule est vide ou absente. Renseignez-la sur chaque ligne.",
            row=row["_row"],
            column=column,
        )
    return value


def _age(upload: Upload, row: dict[str, Any]) -> int:
    if (age := _label(upload, row, "age")) < 0:
        raise upload.refusal(
            "triangle_age",
            "column age: {age} is negative. Give the months since the start of the origin.",
            "colonne age : {age} est négatif. Donnez les mois écoulés depuis le début de l'origine.",
            row=row["_row"],
            age=age,
        )
    return age


def _measure(upload: Upload, row: dict[str, Any]) -> str:
    written = _label(upload, row, "measure", "paid")
    if (measure := _MEASURES.get(written) or _MEASURES.get(fold(written))) is None:
        raise upload.refusal(
            "triangle_measure",
            "column measure: '{value}' is none of {known}. {cure}",
            "colonne measure : « {value} » n'est aucune de ces mesures : {known}. {cure}",
            row=row["_row"],
            value=shown(written),
            known=", ".join(measure.name for measure in MEASURES),
            cure=upload.cure("values.measure", f'{{ "{shown(written)}" = "paid" }}'),
        )
    return measure


def _origin_key(row: dict[str, Any]) -> tuple[str, str | None, str | None]:
    return row["origin"], row.get("quarter"), row.get("month")


def _origins(upload: Upload, rows: Iterable[dict[str, Any]]) -> dict[tuple[str, str | None, str | None], Origin]:
    first_rows = {_origin_key(row): row["_row"] for row in reversed(list(rows))}
    days = _days_as_origins({key[0] for key in first_rows})
    origins = {}
    for key, row in sorted(first_rows.items(), key=lambda item: item[1]):
        text, quarter, month = key
        part = f"M{month}" if month else f"Q{quarter}" if quarter and quarter.isdigit() else quarter or ""
        if (origin := days.get(text) or parse_origin(f"{text} {part}")) is None:
            raise upload.refusal(
                "triangle_origin",
                "column origin: '{value}' is not an origin. Write it as 2021, 2021Q2, 2021-05, a number, or prior.",
                "colonne origin : « {value} » n'est pas une origine. Écrivez 2021, 2021T2, 2021-05, un numéro ou "
                "« antérieurs ».",
                row=row,
                value=shown(f"{text} {quarter or month or ''}".strip()),
            )
        origins[key] = origin
    return origins


def _days_as_origins(texts: set[str]) -> dict[str, Origin]:
    """Origins written as the first or last day of calendar years, quarters or months. Their spacing tells which."""
    days = {text: found for text in texts if (found := _DAY.fullmatch(text)) and 1 <= int(found[2]) <= 12}
    months = sorted({int(found[1]) * 12 + int(found[2]) for found in days.values()})
    period = min((later - earlier for earlier, later in pairwise(months)), default=0)
    return {
        text: dated_origin(int(found[1]), (int(found[2]) - 1) // period + 1, period)
        for text, found in days.items()
        if period in (1, 3, 6, 12) and (int(found[2]) - (found[3] == "01")) % period == 0
    }
