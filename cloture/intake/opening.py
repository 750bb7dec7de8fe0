"""Open a file by what it holds, whatever its suffix says."""

from __future__ import annotations

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cloture.intake.decoding import damaged, decompressed, first_bytes
from cloture.intake.delimited import open_text
from cloture.intake.sheet import HeaderScore, Sheet, check_width, tidy
from cloture.intake.upload import Upload


def open_sheet(upload: Upload, scratch: Path, score: HeaderScore, extract: str, *, careful: bool = False) -> Sheet:
    """`score` rates a row as a header. `careful` reads text row by row even if it looks regular."""
    path = decompressed(upload, scratch)
    start = first_bytes(path, 4)
    if start == b"PAR1":
        sheet = _open_parquet(upload, path)
    elif start == b"PK\x03\x04":
        from cloture.intake.workbook import open_workbook

        sheet = open_workbook(upload, path, scratch, score, extract)
    elif start in (b"\xd0\xcf\x11\xe0", b"%PDF"):
        raise damaged(upload)
    else:
        sheet = open_text(upload, path, scratch, score, careful=careful, ragged=extract == "triangles")
    if path != upload.path:
        sheet.facts["format"] += ", gzip"
    return sheet


def _open_parquet(upload: Upload, path: Path) -> Sheet:
    try:
        with pq.ParquetFile(path) as file:
            schema, rows = file.schema_arrow, file.metadata.num_rows
    except (pa.ArrowException, OSError):
        raise damaged(upload) from None
    check_width(upload, len(schema))
    cells = ", ".join(f"{_as_text(f'#{n + 1}', kind)} AS c{n}" for n, kind in enumerate(schema.types))
    source = f"SELECT NULL::BIGINT AS r, {cells} FROM read_parquet($path, hive_partitioning = false)"
    typed = frozenset(
        n for n, kind in enumerate(schema.types) if pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    )
    return Sheet([tidy(name) for name in schema.names], 0, source, path, {"format": "parquet"}, rows, typed)


def _as_text(column: str, kind: pa.DataType) -> str:
    """A whole number has no `.0`, since it may be an identifier. A time is read in its own zone."""
    if pa.types.is_floating(kind):
        return f"CASE WHEN NOT isnan({column}) THEN regexp_replace({column}::VARCHAR, '[.]0$', '') END"
    if pa.types.is_timestamp(kind) and kind.tz:
        if offset := re.fullmatch(r"([-+])(\d\d):?(\d\d)", kind.tz):
            minutes = int(offset[2]) * 60 + int(offset[3])
            return f"(timezone('UTC', {column}) {offset[1]} INTERVAL {minutes} MINUTE)::DATE::VARCHAR"
        zone = kind.tz.replace("'", "''")
        return f"timezone('{zone}', {column})::DATE::VARCHAR"
    return f"nullif({column}::VARCHAR, '')"
