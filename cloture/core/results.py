"""What every step of the close returns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import fsum
from typing import TYPE_CHECKING, Any

from cloture.core.findings import Finding
from cloture.core.rules import Rule

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Figure:
    """One published number. `line` is None for the company and `segment` for a total; data/figures gives the unit."""

    key: str
    value: float
    line: str | None = None
    segment: str | None = None


@dataclass(frozen=True)
class Source:
    """A user's file, archived under its content hash. `name` is where it was, relative to the workspace."""

    name: str
    sha256: str
    size: int


@dataclass(frozen=True)
class Snapshot:
    """An extract as typed, immutable Parquet, stored under its content hash."""

    name: str
    sha256: str
    rows: int


@dataclass(frozen=True, eq=False)
class Result:
    """Figures, tables and findings, and what they rest on.

    Tables of one name from several steps are stacked on publication, and their index is dropped. A table whose
    name starts with `_` only serves later steps. `notes` are JSON values for the manifest. `producers` names the
    tasks that made the result; the flow sets it.
    """

    figures: Sequence[Figure] = ()
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    rules: Sequence[Rule] = ()
    snapshots: Mapping[str, Snapshot] = field(default_factory=dict)
    notes: Mapping[str, Any] = field(default_factory=dict)
    producers: tuple[str, ...] = ()

    def value(self, key: str, line: str | None = None, segment: str | None = None) -> float | None:
        """One figure, or None where there is none."""
        return next((f.value for f in self.figures if f.key == key and f.line == line and f.segment == segment), None)

    def by_line(self, key: str, segment: str | None = None) -> dict[str, float]:
        return {f.line: f.value for f in self.figures if f.key == key and f.line is not None and f.segment == segment}

    def by_segment(self, key: str, line: str | None = None) -> dict[str, float]:
        return {f.segment: f.value for f in self.figures if f.key == key and f.line == line and f.segment is not None}

    def select(self, *names: str, line: str | None = None) -> Result:
        """Only these figure keys and tables (all, if none is named), and only this line's rows if one is given.

        Pass a task no more than it reads: it is then reused whenever that part is unchanged.
        """
        figures = [f for f in self.figures if (not names or f.key in names) and (line is None or f.line == line)]
        tables = {name: _rows_of(table, line) for name, table in self.tables.items() if not names or name in names}
        return Result(figures, tables, producers=self.producers)


def _rows_of(table: pd.DataFrame, line: str | None) -> pd.DataFrame:
    if line is None or "line" not in table:
        return table
    return table[table["line"] == line].reset_index(drop=True)


def merge(results: Iterable[Result]) -> Result:
    """Several results as one, in the order given."""
    import pandas as pd

    parts = list(results)
    stacks: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for part in parts:
        for name, table in part.tables.items():
            stacks[name].append(table)
    filled = {name: [table for table in stack if len(table)] or stack[:1] for name, stack in stacks.items()}
    return Result(
        figures=[figure for part in parts for figure in part.figures],
        tables={name: pd.concat(s, ignore_index=True) if len(s) > 1 else s[0] for name, s in filled.items()},
        findings=[finding for part in parts for finding in part.findings],
        rules=list(dict.fromkeys(rule for part in parts for rule in part.rules)),
        snapshots={name: snapshot for part in parts for name, snapshot in part.snapshots.items()},
        notes={name: note for part in parts for name, note in part.notes.items()},
        producers=tuple(dict.fromkeys(name for part in parts for name in part.producers)),
    )


def company_totals(result: Result, keys: Collection[str], lines: Collection[str]) -> list[Figure]:
    """The sum over `lines` of each additive key. A key that one line lacks gets no total: it would be too low."""
    by_key = {key: result.by_line(key) for key in keys}
    return [
        Figure(key, fsum(values[line] for line in lines))
        for key, values in by_key.items()
        if lines and all(line in values for line in lines)
    ]
