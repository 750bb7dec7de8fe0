"""Any file, once opened: a header, and rows of text that DuckDB can read."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from cloture.core.findings import Finding
from cloture.intake import limits
from cloture.intake.upload import Upload

Row = list[str]
HeaderScore = Callable[[Sequence[str]], int]

_BLANKS = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u200b\u200e\u200f\u202a\u202b\u202c\u202f\ufeff"
_CELLS_A_BATCH = 500_000


@dataclass(frozen=True)
class Sheet:
    """`source` is a query on the file at the parameter `$path`. It gives the cells `c0`, `c1`… and their row `r`.

    Where `rows` is known, `r` is null: there are that many rows, which follow the header one by one.
    `typed` holds the columns whose numbers the format itself types. `plain` says that the file is CSV as programs
    write it, where a point is a decimal point. `sample` is the first rows, and `lacks` the signs known to be in no
    cell. `facts` is how the file was read, for the manifest. `titles` is the rows above the header, `unended` the last
    cell of a text that has no final line break, and `swapped` the columns in which Excel has swapped days and months.
    """

    header: Sequence[str]
    header_row: int
    source: str
    path: Path
    facts: dict[str, Any]
    rows: int | None = None
    typed: frozenset[int] = frozenset()
    plain: bool = False
    sample: Sequence[Row] = ()
    lacks: frozenset[str] = frozenset()
    findings: Sequence[Finding] = field(default_factory=tuple)
    titles: Sequence[Row] = ()
    unended: str | None = None
    swapped: Mapping[int, int] = field(default_factory=dict)


def tidy(cell: str) -> str:
    """Without blanks and invisible marks around it, nor the ="007" that protects leading zeros from Excel."""
    cell = cell.strip(_BLANKS)
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def find_header(upload: Upload, head: Sequence[Row], score: HeaderScore) -> tuple[int, int]:
    """The number of the row that looks most like the header (the first, among equals), and its score."""
    if (given := upload.settings.header_row) is not None:
        return given, score(head[given - 1]) if given <= len(head) else 0
    scores = [(score(row), -number) for number, row in enumerate(head, 1)]
    best, number = max(scores, default=(0, -1))
    if best == 0:
        number = max(((sum(map(bool, row)) > 1, -number) for number, row in enumerate(head, 1)), default=(0, -1))[1]
    return -number, best


def head_length(upload: Upload) -> int:
    return (upload.settings.header_row or 0) + limits.HEADER_WITHIN_ROWS


def header_at(upload: Upload, head: Sequence[Row], number: int) -> Row:
    if not any(map(any, head)):
        raise upload.refusal(
            "empty_file", "it is empty. Export it again.", "le fichier est vide. Exportez-le à nouveau."
        )
    if number > len(head) or not any(head[number - 1]):
        raise upload.refusal(
            "missing_column",
            "there is no header on this row. Correct header_row, or remove it.",
            "cette ligne ne porte pas d'en-tête. Corrigez header_row ou supprimez-le.",
            row=number,
        )
    check_width(upload, len(head[number - 1]))
    return head[number - 1]


def check_width(upload: Upload, columns: int) -> None:
    if columns > limits.COLUMNS:
        raise upload.too_large("columns", "colonnes", limits.COLUMNS)


def spool(rows: Iterable[tuple[int, Row]], width: int, target: Path) -> str:
    """Write numbered rows of `width` cells to Parquet, a batch at a time. Returns the query that reads them."""
    schema = pa.schema([("r", pa.int64()), *((f"c{position}", pa.string()) for position in range(width))])
    remaining = iter(rows)
    with pq.ParquetWriter(target, schema, use_dictionary=False, write_statistics=False) as writer:
        while batch := list(islice(remaining, _CELLS_A_BATCH // width)):
            numbers, cells = zip(*batch, strict=True)
            writer.write_batch(pa.record_batch([numbers, *zip(*cells, strict=True)], schema=schema))
    texts = ", ".join(f"nullif(c{position}, '') AS c{position}" for position in range(width))
    return f"SELECT r, {texts} FROM read_parquet($path, hive_partitioning = false)"
