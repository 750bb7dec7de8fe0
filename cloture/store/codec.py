"""A result as bytes: JSON and Parquet in a zip, never a pickle.

Every result passes through this form before anything reads it, so a reused one cannot differ from a computed one.
"""

from __future__ import annotations

import io
import json
import math
import zipfile
from dataclasses import asdict
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.parquet as pq

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, Snapshot
from cloture.core.rules import Rule
from cloture.core.text import Text

if TYPE_CHECKING:
    import pandas as pd


def to_arrow(table: pd.DataFrame) -> pa.Table:
    """Without pandas' index or metadata. A column of nothing but nulls is text, as an empty `line` is."""
    arrow = pa.Table.from_pandas(table, preserve_index=False, nthreads=1).replace_schema_metadata(None)
    plain = [
        field.with_type(pa.string())
        if pa.types.is_null(field.type) or pa.types.is_large_string(field.type) or pa.types.is_dictionary(field.type)
        else field
        for field in arrow.schema
    ]
    return arrow.cast(pa.schema(plain))


def encode(result: Result) -> bytes:
    """A figure that is not finite is left out, with a finding."""
    lost = [figure for figure in result.figures if not math.isfinite(figure.value)]
    head = {
        "figures": [(f.key, float(f.value), f.line, f.segment) for f in result.figures if math.isfinite(f.value)],
        "findings": [finding.to_row() for finding in (*result.findings, *dict.fromkeys(map(_not_finite, lost)))],
        "rules": [asdict(rule) for rule in result.rules],
        "snapshots": {name: asdict(snapshot) for name, snapshot in result.snapshots.items()},
        "notes": dict(result.notes),
        "tables": list(result.tables),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as bundle:
        bundle.writestr(zipfile.ZipInfo("result.json"), json.dumps(head, allow_nan=False))
        for number, table in enumerate(result.tables.values()):
            sink = io.BytesIO()
            pq.write_table(to_arrow(table), sink)
            bundle.writestr(zipfile.ZipInfo(f"{number}.parquet"), sink.getvalue())
    return buffer.getvalue()


def decode(content: bytes, producer: str) -> Result:
    with zipfile.ZipFile(io.BytesIO(content)) as bundle:
        head = json.loads(bundle.read("result.json"))
        files = [pq.ParquetFile(pa.BufferReader(bundle.read(f"{n}.parquet"))) for n in range(len(head["tables"]))]
    return Result(
        figures=[Figure(*row) for row in head["figures"]],
        tables={
            name: file.read(use_threads=False).to_pandas(use_threads=False)
            for name, file in zip(head["tables"], files, strict=True)
        },
        findings=[Finding.from_row(row) for row in head["findings"]],
        rules=[Rule(**rule) for rule in head["rules"]],
        snapshots={name: Snapshot(**snapshot) for name, snapshot in head["snapshots"].items()},
        notes=head["notes"],
        producers=(producer,),
    )


def _not_finite(figure: Figure) -> Finding:
    message = Text(
        "{key} has no finite value on these data, and is left out.",
        "{key} n'a pas de valeur finie sur ces données et n'est pas publié.",
        key=figure.key,
    )
    return Finding("figures.not_finite", message, line=figure.line)
