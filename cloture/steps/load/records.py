"""An extract's records while they are being put together: a chain of DuckDB views, and its accounts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from cloture.core.findings import Finding, Severity
from cloture.core.results import Snapshot
from cloture.core.sql import identifier, identifiers
from cloture.core.text import Text
from cloture.intake import limits
from cloture.intake.discover import Part
from cloture.intake.reader import Reading
from cloture.intake.remarks import offending_row
from cloture.intake.tally import Tally, total
from cloture.intake.upload import shown
from cloture.resources import query
from cloture.store.site import Site, literal_path

Checks = Mapping[str, tuple[Severity, Text]]


class Records:
    """The view `records` has the files' columns, `_file`, `_row`, and these facts about each row's file.

    `_part` is its rank, `_book` its company, `_month` the last day of its monthly delivery, and `_first` whether that
    is the first one.
    """

    def __init__(self, site: Site, connection: duckdb.DuckDBPyConnection) -> None:
        self.site, self.connection = site, connection
        self.readings: list[Reading] = []
        self.parts: list[Part] = []
        self.findings: list[Finding] = []
        self.offending: list[dict[str, Any]] = []
        self.aside: dict[str, Tally] = defaultdict(Tally)
        self.views = 0

    @property
    def refused(self) -> bool:
        return any(finding.severity == "error" for finding in self.findings)

    @property
    def read(self) -> Tally:
        return total(reading.read for reading in self.readings)

    def add(self, part: Part, reading: Reading) -> None:
        self.parts.append(part)
        self.readings.append(reading)
        self.findings += reading.findings
        self.offending += reading.offending
        for reason, tally in reading.aside.items():
            self.aside[reason] += tally

    def spellings(self, column: str) -> Counter[str]:
        return sum((reading.spellings.get(column, Counter()) for reading in self.readings), Counter())

    def stack(self) -> None:
        """Start the chain with the files, one after the other."""
        books = [part.settings.id_prefix for part in self.parts]
        selects = []
        for n, (part, reading) in enumerate(zip(self.parts, self.readings, strict=True)):
            self.connection.read_parquet(literal_path(reading.path), hive_partitioning=False).create_view(f"part{n}")
            month = date_sql(part.month.end if part.month else None)
            first = str(part.month) <= (part.settings.movements_since or "")
            facts = f"{n} AS _part, {books.index(books[n])} AS _book, {month} AS _month, {first} AS _first"
            selects.append(f"SELECT *, {facts} FROM part{n}")
        self.then(" UNION ALL BY NAME ".join(selects))

    def then(self, select: str) -> None:
        """Replace the records by a query, in which `{before}` stands for what they were."""
        self.views += 1
        self.connection.execute(
            f"CREATE VIEW step{self.views} AS {select.replace('{before}', f'step{self.views - 1}')};"
            f"CREATE OR REPLACE VIEW records AS FROM step{self.views}"
        )

    def respell(self, column: str, spellings: Mapping[str, str]) -> None:
        if changes := {old: new for old, new in spellings.items() if old != new}:
            table = f"spellings{self.views}"
            self.connection.register(table, pa.table({"old": list(changes), "new": list(changes.values())}))
            self.then(
                f"SELECT r.* REPLACE (coalesce(s.new, r.{column}) AS {column}) "
                f"FROM {{before}} AS r LEFT JOIN {table} AS s ON r.{column} = s.old"
            )

    def split(self, condition: str = "false") -> tuple[Tally, Tally]:
        """The tallies of the records that do not meet a condition, and of those that do."""
        money = list(self.read.amounts)
        sums = "".join(f", coalesce(sum({identifier(column)}), 0)" for column in money)
        sql = f"SELECT coalesce({condition}, false), count(*){sums} FROM records GROUP BY 1"
        found = {
            meets: Tally(count, dict(zip(money, amounts, strict=True)))
            for meets, count, *amounts in self.connection.execute(sql).fetchall()
        }
        return found.get(False, Tally()), found.get(True, Tally())

    def set_aside(self, reason: str, condition: str) -> None:
        """Take out the rows that meet a condition, which may use window functions."""
        self.then(f"SELECT *, coalesce({condition}, false) AS _aside FROM {{before}}")
        self.aside[reason] += self.split("_aside")[1]
        self.then("SELECT * EXCLUDE (_aside) FROM {before} WHERE NOT _aside")

    def check(self, failing: str, checks: Checks, **parameters: Any) -> None:
        """One finding for each code among the rows of the query `failing`, and those rows for `offending_rows`."""
        sql = f"WITH failing AS ({failing}\n) FROM ({query('load/listed')})"
        findings: dict[str, Finding] = {}
        rows = self.connection.execute(sql, parameters | {"most": limits.ROWS_LISTED}).fetchall()
        for code, file, row, record, column, value, count in rows:
            if code not in findings:
                message = Text(
                    "{file}, row {row} ({record}, {column}: {value}): {what} Rows concerned: {count:,}.",
                    "{file}, ligne {row} ({record}, {column} : {value}) : {what} Lignes concernées : {count:,}.",
                    file=file,
                    row=row,
                    record=shown(record),
                    column=column,
                    value=shown(value),
                    what=checks[code][1],
                    count=count,
                )
                findings[code] = Finding(f"intake.{code}", message, checks[code][0])
            self.offending.append(offending_row(findings[code], file, row, record, column, value))
        self.findings += findings.values()

    def snapshot(self, name: str, columns: Sequence[str]) -> Snapshot:
        """The records, in the files' order. One file that needed no change is kept as it was written."""
        if self.views == 1 and len(self.readings) == 1:
            rows = pq.read_metadata(self.readings[0].path).num_rows
            return self.site.keep_snapshot(name, self.readings[0].path, rows)
        listed = identifiers((*columns, "_file", "_row"))
        return self.write(name, f"SELECT {listed} FROM records ORDER BY _part, _row")

    def write(self, name: str, select: str) -> Snapshot:
        return write_snapshot(self.site, self.connection, name, select)


def write_snapshot(
    site: Site, connection: duckdb.DuckDBPyConnection, name: str, select: str, **parameters: Any
) -> Snapshot:
    with site.scratch() as folder:
        target = folder / "snapshot"
        sql = f"COPY ({select}\n) TO $target (FORMAT parquet)"
        rows = connection.execute(sql, parameters | {"target": str(target)}).fetchall()[0][0]
        return site.keep_snapshot(name, target, rows)


def date_sql(day: date | None) -> str:
    return f"DATE '{day}'" if day else "NULL::DATE"
