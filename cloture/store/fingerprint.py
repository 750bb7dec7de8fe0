"""Content fingerprints: a task is reused when everything that it reads, and the code, is unchanged."""

from __future__ import annotations

import dataclasses
import hashlib
import json
import platform
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import BaseModel

from cloture.core.period import Period
from cloture.core.results import Result, Snapshot, Source
from cloture.resources import resource
from cloture.store.files import digest
from cloture.store.site import Site

_LIBRARIES = ("cloture", "duckdb", "great-expectations", "numpy", "pandas", "prefect", "pyarrow", "scipy")
_READERS = ("charset-normalizer", "python-calamine")
_SHORT = 100  # rows: up to there, JSON is quicker than Arrow


@cache
def versions() -> dict[str, str]:
    """Python, the libraries that can move a figure, and a hash of Cloture's own code, SQL, suites and rule packs."""
    installed = {name: metadata.version(name) for name in (*_LIBRARIES, *_READERS)}
    return {"python": platform.python_version(), **installed, "code": _code_digest()}


def _code_digest() -> str:
    top = Path(__file__).resolve().parents[2]
    shipped = [resource("sql"), resource("expectations"), resource("data"), top / "cloture" / "report" / "templates"]
    files = {
        f"{folder.name}/{path.relative_to(folder).as_posix()}": hashlib.sha256(
            path.read_bytes().replace(b"\r\n", b"\n")
        ).hexdigest()
        for folder in (top / "cloture", top / "tasks", top / "flows", *shipped)
        for path in folder.rglob("*" if folder in shipped else "*.py")
        if path.is_file()
    }
    return digest(files)


def describe(value: Any) -> Any:
    """An input as JSON that changes whenever its content does. What cannot be described cannot be an input."""
    match value:
        case None | bool() | int() | str():
            return value
        case float():
            return value if np.isfinite(value) else repr(value)
        case np.generic():
            return describe(value.item())
        case date() | Decimal() | Period():
            return str(value)
        case Site():
            return None
        case Result():
            return {"result": result_digest(value)}
        case pd.DataFrame():
            return {"table": table_digest(value)}
        case np.ndarray():
            return {"array": digest([value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()])}
        case BaseModel():
            return describe(dict(value))
        case Mapping():
            return {str(key): describe(item) for key, item in value.items()}
        case list() | tuple():
            return [describe(item) for item in value]
        case set() | frozenset():
            return [describe(item) for item in sorted(value)]
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: describe(getattr(value, field.name)) for field in dataclasses.fields(value)}
    raise TypeError(f"a task cannot take a {type(value).__name__}: it has no content to fingerprint")


def input_digest(described: Any) -> str:
    """Unlike `digest`, it keeps the order of mappings, which can set the order of a task's rows and sums."""
    return hashlib.sha256(json.dumps(described).encode()).hexdigest()


def table_digest(table: pd.DataFrame) -> str:
    return input_digest([[str(name), str(column.dtype), _column_digest(column)] for name, column in table.items()])


def _column_digest(column: pd.Series) -> str:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind != "O":
        content = column.to_numpy().tobytes()
    elif isinstance(column.dtype, pd.StringDtype) and len(column) > _SHORT:
        content = _texts(pa.chunked_array(column).cast(pa.binary()).combine_chunks())
    else:
        content = json.dumps(column.tolist(), default=_describe_cell).encode()
    return hashlib.sha256(content).hexdigest()


def _texts(cells: pa.Array) -> bytes:
    """Each one's length, or -1 for a null, then all of them end to end."""
    lengths = pc.binary_length(cells).fill_null(-1).to_numpy().tobytes()
    filled = cells.drop_null()
    return lengths + pc.binary_join(pa.ListArray.from_arrays([0, len(filled)], filled), b"")[0].as_py()


def _describe_cell(value: Any) -> Any:
    return [type(value).__name__, None if value is pd.NA else describe(value)]


def result_digest(result: Result) -> str:
    figures = [(f.key, f.line, f.segment, float(f.value).hex()) for f in result.figures]
    rest = describe([result.tables, result.findings, result.rules, result.snapshots, result.notes])
    return digest([figures, rest])


def lineage(value: Any) -> Iterator[Result | Snapshot | Source]:
    """The earlier results and stored files found anywhere in an input."""
    if isinstance(value, Result | Snapshot | Source):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from lineage(item)
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        for field in dataclasses.fields(value):
            yield from lineage(getattr(value, field.name))
