"""A result as bytes: JSON and Arrow in a zip, never a pickle.

Every result passes through this form before anything reads it, so a reused one cannot differ from a computed one.
"""

from __future__ import annotations

import io
import json
import math
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING

import pyarrow as pa

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, Snapshot
from cloture.core.rules import Rule
from cloture.core.text import Text

if TYPE_CHECKING:
    import pandas as pd

_WRITING = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)
_READING = pa.ipc.IpcReadOptions(use_threads=False)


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
    tables = {str(number): _stream(to_arrow(table)) for number, table in enumerate(result.tables.values())}
    return zipped({"result": json.dumps(head, allow_nan=False).encode(), **tables})


def decode(content: bytes, producer: str) -> Result:
    parts = unzipped(content)
    head = json.loads(parts["result"])
    return Result(
        figures=[Figure(*row) for row in head["figures"]],
        tables={
            name: pa.ipc.open_stream(parts[str(number)], options=_READING).read_all().to_pandas(use_threads=False)
            for number, name in enumerate(head["tables"])
        },
        findings=[Finding.from_row(row) for row in head["findings"]],
        rules=[Rule(**rule) for rule in head["rules"]],
        snapshots={name: Snapshot(**snapshot) for name, snapshot in head["snapshots"].items()},
        notes=head["notes"],
        producers=(producer,),
    )


def zipped(parts: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as bundle:
        for name, content in parts.items():
            bundle.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as bundle:
        return {name: bundle.read(name) for name in bundle.namelist()}


def _stream(table: pa.Table) -> bytes:
    sink = io.BytesIO()
    with pa.ipc.new_stream(sink, table.schema, options=_WRITING) as writer:
        writer.write_table(table.combine_chunks())
    return sink.getvalue()


def _not_finite(figure: Figure) -> Finding:
    message = Text(
        "{key} has no finite value on these data, and is left out.",
        "{key} n'a pas de valeur finie sur ces données et n'est pas publié.",
        key=figure.key,
    )
    return Finding("figures.not_finite", message, line=figure.line)
