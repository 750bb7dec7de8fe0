"""Read one file into typed Parquet.

A clean file takes one streaming pass of strict casts. At the first row that needs more, the pass starts again with
every spelling, under the conventions that the first rows prove; if that leaves faults, under those of the whole file.
"""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

import duckdb
import pyarrow as pa
from pydantic_core import to_jsonable_python

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.intake.conventions import Conventions, decide
from cloture.intake.decoding import damaged
from cloture.intake.headers import Binder, Bound, bind, scorer, unused_headers
from cloture.intake.opening import open_sheet
from cloture.intake.remarks import fault_findings, remarks
from cloture.intake.rows import RowSql
from cloture.intake.sheet import HeaderScore, Sheet
from cloture.intake.sink import Sink
from cloture.intake.spec import Extract
from cloture.intake.surroundings import stated_unit
from cloture.intake.tally import Tally
from cloture.intake.totals import StatedTotal, stated_totals
from cloture.intake.upload import Upload
from cloture.resources import query

_NOT_THE_FILE = re.compile("(Out of Memory|IO|Binder|Catalog|Parser|INTERNAL|INTERRUPT) Error")
_SAMPLE_ROWS = 2_000
_BATCH_ROWS = 122_880
_CHUNK_ROWS = 1_000  # so few rows pass through DuckDB in one piece


@dataclass(frozen=True)
class Reading:
    """A file as read. `path` is the Parquet file of the records kept; `aside` is the others, by reason."""

    upload: Upload
    bound: Sequence[Bound]
    path: Path
    read: Tally
    aside: Mapping[str, Tally]
    findings: Sequence[Finding]
    offending: Sequence[dict[str, Any]]
    spellings: Mapping[str, Counter[str]]
    blanks: Mapping[str, int]
    facts: dict[str, Any]
    has_dashes: bool
    totals: Sequence[StatedTotal]

    def has(self, column: str) -> bool:
        """Whether the file, or a constant, gives this column."""
        given = self.upload.settings.constants
        return any(b.name == column and (b.position is not None or b.setting in given) for b in self.bound)

    def raise_errors(self) -> None:
        """Outside a close, where there is no report to hold them."""
        if errors := [finding.message for finding in self.findings if finding.severity == "error"]:
            raise DataError(Text("\n".join(error.en for error in errors), "\n".join(error.fr for error in errors)))


class _NotPlainError(Exception):
    """A row needs more than strict casts."""


class _MiscountedError(Exception):
    """DuckDB gave another number of rows than the file has lines."""


class Reader:
    """Reads files through one DuckDB connection, into a scratch folder."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, scratch: Path) -> None:
        self.connection, self.scratch = connection, scratch
        connection.execute(query("load/folded"))
        connection.execute("SET streaming_buffer_size = '48MB'")
        connection.execute("SET arrow_output_version = '1.5'")  # money stays in 64 bits
        connection.execute("SET disabled_optimizers = 'in_clause'")  # it turns a long IN list into a join

    def read(self, upload: Upload, extract: Extract, *, complete: bool = False) -> Reading:
        """A file with a row for each record. With `complete`, an empty required cell is an error."""
        score = scorer(upload, extract)
        return self.read_as(upload, extract.name, score, lambda s: bind(upload, s, extract.columns), complete=complete)

    def read_as(self, upload: Upload, extract: str, score: HeaderScore, binder: Binder, *, complete: bool) -> Reading:
        """A file whose columns `binder` finds from its header. Raises UnreadableError if no row can be read."""
        folder = Path(mkdtemp(dir=self.scratch))
        for careful in (False, True):
            sheet = open_sheet(upload, folder, score, extract, careful=careful)
            try:
                return self._read(RowSql(upload, sheet, binder(sheet), complete), folder / "records")
            except (duckdb.Error, pa.ArrowInvalid, _MiscountedError, OSError) as error:
                if not _is_malformed(error):
                    raise
        raise damaged(upload)

    def _read(self, rows: RowSql, target: Path) -> Reading:
        conventions, sink = self._settle(rows, target)
        upload, sheet = rows.upload, rows.sheet
        if sheet.rows is not None and sheet.rows != sink.seen:
            raise _MiscountedError
        faults = list(fault_findings(upload, sheet, sink, conventions))
        return Reading(
            upload,
            rows.bound,
            target,
            sink.read,
            dict(sink.aside),
            findings=[*sheet.findings, *(finding for finding, _ in faults), *remarks(upload, sheet, sink, conventions)],
            offending=[row for _, rows in faults for row in rows],
            spellings=sink.spellings,
            blanks=sink.blanks,
            facts=_facts(upload, sheet, sink, conventions),
            has_dashes=any(dashes.count for dashes in sink.dashes.values()),
            totals=list(stated_totals(sink)),
        )

    def _settle(self, rows: RowSql, target: Path) -> tuple[Conventions, Sink]:
        settings = rows.upload.settings
        with suppress(_NotPlainError):
            return Conventions(settings.decimal or ".", settings.date_order), self._stream(rows, None, target)
        self.connection.execute(query("load/spelled"))
        early = self._conventions(rows, _SAMPLE_ROWS)
        sink = None if early.doubts else self._stream(rows, early, target)
        if sink and ("unreadable" not in sink.aside or sink.seen <= _SAMPLE_ROWS):
            return early, sink
        whole = self._conventions(rows, None)
        return whole, sink if sink and whole == early else self._stream(rows, whole, target)

    def _conventions(self, rows: RowSql, limit: int | None) -> Conventions:
        sql, parameters = rows.evidence(limit)
        found = self.connection.execute(sql, parameters)
        evidence = dict(zip((column[0] for column in found.description), found.fetchall()[0], strict=True))
        has_births = any("birth" in b.name and b.position is not None for b in rows.bound)
        return decide(evidence, rows.upload.settings, plain=rows.sheet.plain, has_births=has_births)

    def _stream(self, rows: RowSql, conventions: Conventions | None, target: Path) -> Sink:
        for name, value in conventions.variables().items() if conventions else ():
            self.connection.execute(f"SET VARIABLE {name} = $value", {"value": value})
        sql, parameters = rows.typed(conventions)
        if rows.sheet.rows is not None and rows.sheet.rows > _CHUNK_ROWS:
            self._require_file_order(sql, parameters)
        with (
            self.connection.sql(sql, params=parameters).to_arrow_reader(_BATCH_ROWS) as batches,
            closing(Sink(rows.upload, rows.bound, rows.sheet.header_row, batches.schema, target)) as sink,
        ):
            for batch in batches:
                if conventions is None and "unreadable" in batch["status"].drop_null().unique().to_pylist():
                    raise _NotPlainError
                sink.take(batch)
        return sink

    def _require_file_order(self, sql: str, parameters: dict[str, Any]) -> None:
        """Rows are numbered as they arrive. DuckDB keeps their order through scans and projections, and no further."""
        plan = self.connection.execute(f"EXPLAIN (FORMAT json) {sql}", parameters).fetchall()[0][1]
        steps = json.loads(plan)
        while steps:
            step = steps.pop()
            if step["children"] and step["name"].upper() != "PROJECTION":
                raise RuntimeError(f"DuckDB plans a {step['name']}, which would not keep the order of the rows")
            steps += step["children"]


def _is_malformed(error: Exception) -> bool:
    """Whether the file is at fault, not the disk, memory or query. Arrow hands on DuckDB's errors as mere text."""
    return getattr(error, "errno", None) is None and not _NOT_THE_FILE.match(str(error))


def _facts(upload: Upload, sheet: Sheet, sink: Sink, conventions: Conventions) -> dict[str, Any]:
    """How the file was read, for the manifest. `set` lists what the user gave: the rest was detected."""
    skipped = {"title": max(sheet.header_row - 1, 0), **sink.skipped}
    return {
        "file": upload.name,
        **sheet.facts,
        "header_row": sheet.header_row or None,
        "decimal": conventions.decimal,
        "date_order": conventions.date_order,
        "two_digit_years_until": conventions.last_year,
        "currency": conventions.currency,
        "unit_in_title": stated_unit(sheet.titles),
        "columns": {b.name: sheet.header[b.position] for b in sink.bound if b.position is not None},
        "ignored_columns": unused_headers(upload, sheet, sink.bound),
        "skipped": {kind: count for kind, count in skipped.items() if count},
        "skipped_rows": dict(sink.skipped_rows),
        "set": to_jsonable_python(
            {name: value for name, value in upload.settings if name in upload.settings.model_fields_set}
        ),
    }
