"""Feeding an extract to Great Expectations in bounded batches, with the verdict that the whole table would get.

An expectation that judges each row alone sees each distinct value once. A range first sees only the column's two
extremes. An expectation about a whole column sees that column, up to a stated size.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.names import fold
from cloture.core.sql import identifiers
from cloture.core.text import Text
from cloture.intake.spec import Extract
from cloture.intake.validation.checks import Check
from cloture.intake.validation.great import judge
from cloture.intake.validation.register import Register, record_of, shown
from cloture.intake.validation.suites import Expectation

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

BATCH_ROWS = 500_000
WHOLE_CELLS = 10_000_000

_BY_ROW = ("expect_column_value", "expect_column_pair_", "expect_multicolumn_", "expect_select_column_")
_NEEDS_OTHER_ROWS = (
    "_be_unique",
    "_increasing",
    "_decreasing",
    "_z_scores_to_be_less_than",
    "_outliers",
    "_of_type",
    "_type_list",
)
_NOT_NULL = "expect_column_values_to_not_be_null"
_ABOUT_NULLS = (_NOT_NULL, "expect_column_values_to_be_null")
_ABOUT_COLUMNS = ("expect_table_column", "expect_column_to_exist")


@dataclass
class Batches:
    """`view` holds the extract's rows that are known at the valuation date. `delivered` counts them all."""

    connection: DuckDBPyConnection
    extract: Extract
    view: str
    delivered: int
    register: Register

    def run(self, expectation: Expectation) -> None:
        kind, columns = expectation.type, expectation.columns
        if kind.startswith("expect_table_row_count") and not columns:
            rows = self._profile["rows"] if expectation.place else self.delivered
            self._whole(expectation, pd.DataFrame(index=pd.RangeIndex(rows)))
        elif kind.startswith(_ABOUT_COLUMNS) or not columns:
            self._whole(expectation, pd.DataFrame(columns=[column.name for column in self.extract.columns]))
        elif self._nothing_to_judge(expectation):
            self.register.not_run(expectation.check)
        elif not kind.startswith(_BY_ROW) or kind.endswith(_NEEDS_OTHER_ROWS):
            self._whole(expectation, self._columns(expectation))
        elif self._extremes_pass(expectation):
            self.register.passed(expectation.check)
        else:
            self._by_value(expectation)

    @cached_property
    def _profile(self) -> dict[str, Any]:
        """The count of rows, and each column's count of values and, for numbers and dates, extremes: one scan."""
        terms = {"rows": "count(*)"}
        for column in self.extract.columns:
            ordered = column.kind not in ("text", "name")
            for name in ("count", "min", "max") if ordered else ("count",):
                terms[f"{name} {column.name}"] = f'{name}("{column.name}")'
        [row] = self.connection.execute(f"SELECT {', '.join(terms.values())} FROM {self.view}").fetchall()
        return dict(zip(terms, row, strict=True))

    def _kind(self, name: str) -> str:
        return next(column.kind for column in self.extract.columns if column.name == name)

    def _nothing_to_judge(self, expectation: Expectation) -> bool:
        """A column without values would pass any test of its values: that is not reported as a pass."""
        if expectation.type in _ABOUT_NULLS or "non_null" in expectation.type:
            return not self._profile["rows"]
        return not all(self._profile[f"count {name}"] for name in _subjects(expectation))

    def _extremes_pass(self, expectation: Expectation) -> bool:
        """A column's emptiest value stands for it against `not null`, and its least and greatest against a range."""
        if len(expectation.columns) > 1 or expectation.kwargs.get("row_condition"):
            return False
        [name] = expectation.columns
        if expectation.type == _NOT_NULL and len(expectation.kwargs) == 1:
            return _is_filled(None if self._profile[f"count {name}"] < self._profile["rows"] else "filled")
        if expectation.type != "expect_column_values_to_be_between" or f"min {name}" not in self._profile:
            return False
        extremes = [self._profile[f"{end} {name}"] for end in ("min", "max")]
        values = extremes if self._kind(name) == "date" else [float(value) for value in extremes]
        return not pd.isna(values).any() and not judge(expectation, pd.DataFrame({name: values})).unexpected

    def _by_value(self, expectation: Expectation) -> None:
        listed = identifiers(expectation.columns)
        sql = self.connection.execute
        sql(f"CREATE OR REPLACE TABLE fed AS SELECT {listed}, count(*) AS _rows FROM {self.view} GROUP BY ALL")
        sql("CREATE OR REPLACE TABLE unexpected (position BIGINT)")
        considered = 0
        for batch in self._fed(expectation):
            weights = batch.pop("_rows")
            self._mark(judge(expectation, batch, **self._typed(expectation)).unexpected)
            if "mostly" in expectation.kwargs:
                considered += self._considered(expectation, batch, weights)
        failing = "fed SEMI JOIN unexpected ON fed.rowid = position"
        [(rows,)] = sql(f"SELECT coalesce(sum(_rows), 0) FROM {failing}").fetchall()
        if not rows or (considered and (considered - rows) / considered >= expectation.kwargs["mostly"]):
            self.register.passed(expectation.check)
            return
        same = " AND ".join(f'here."{name}" IS NOT DISTINCT FROM bad."{name}"' for name in expectation.columns)
        self._report(expectation, f"{self.view} AS here SEMI JOIN (FROM {failing}) AS bad ON {same}")

    def _fed(self, expectation: Expectation) -> Iterator[pd.DataFrame]:
        [(size,)] = self.connection.execute("SELECT count(*) FROM fed").fetchall()
        for start in range(0, size, BATCH_ROWS):
            yield self._batch(expectation, start, start + BATCH_ROWS, "_rows")

    def _batch(self, expectation: Expectation, start: int, end: int, *extra: str) -> pd.DataFrame:
        listed = identifiers([*expectation.columns, *extra])
        rows = f"SELECT rowid AS position, {listed} FROM fed WHERE rowid >= ? AND rowid < ? ORDER BY rowid"
        # Great Expectations reads a bound such as "2020-01-01" as a date, which pandas cannot compare with its own.
        plain_dates = "column" in expectation.kwargs
        batch = self.connection.execute(rows, [start, end]).df(date_as_object=plain_dates)
        batch = batch.set_index("position").rename_axis(None)
        name, allowed = expectation.kwargs.get("column"), expectation.kwargs.get("value_set")
        if name and isinstance(allowed, list) and self._kind(name) == "name":
            spelling = {fold(str(value)): value for value in allowed}
            batch[name] = batch[name].map(lambda value: spelling.get(fold(value), value), na_action="ignore")
        return batch

    def _typed(self, expectation: Expectation) -> dict[str, Any]:
        name, allowed = expectation.kwargs.get("column"), expectation.kwargs.get("value_set")
        if not (name and isinstance(allowed, list) and self._kind(name) == "date"):
            return {}
        try:
            return {"value_set": [date.fromisoformat(str(value)) for value in allowed]}
        except ValueError:
            raise SettingsError(f"{expectation.place}: write the dates of value_set as in 2025-12-31.") from None

    def _considered(self, expectation: Expectation, batch: pd.DataFrame, weights: pd.Series) -> int:
        """The rows behind these values that count towards `mostly`: the values are judged again, by weight."""
        total = 0
        for bit in range(int(weights.max()).bit_length()):
            part = batch[(weights.to_numpy() >> bit) & 1 == 1]
            total += judge(expectation, part, **self._typed(expectation)).considered << bit if len(part) else 0
        return total

    def _columns(self, expectation: Expectation) -> pd.DataFrame:
        if self._profile["rows"] * len(expectation.columns) > WHOLE_CELLS:
            raise SettingsError(
                f"{expectation.place}: {expectation.type} needs its whole columns at once, and {self.extract.name} has "
                f"more than {WHOLE_CELLS:,} such cells. Use an expectation that judges each row alone."
            )
        listed = identifiers(expectation.columns)
        self.connection.execute(
            f"CREATE OR REPLACE TABLE fed AS SELECT {listed}, _file, _row FROM {self.view} ORDER BY _file, _row"
        )
        return self._batch(expectation, 0, WHOLE_CELLS)

    def _whole(self, expectation: Expectation, batch: pd.DataFrame) -> None:
        judgement = judge(expectation, batch, **self._typed(expectation))
        if judgement.success:
            self.register.passed(expectation.check)
        elif judgement.unexpected:
            self.connection.execute("CREATE OR REPLACE TABLE unexpected (position BIGINT)")
            self._mark(judgement.unexpected)
            failing = "FROM fed SEMI JOIN unexpected ON fed.rowid = position"
            self._report(expectation, f"{self.view} SEMI JOIN ({failing}) USING (_file, _row)")
        else:
            hidden = any(c.personal for c in self.extract.columns if c.name in expectation.columns)
            value = None if hidden or judgement.observed is None else str(judgement.observed)[:200]
            rows = f"SELECT min(_file) AS _file, NULL AS _row, NULL AS record, $value AS value FROM {self.view}"
            self.register.query(self.connection, replace(expectation.check, waived="nothing"), rows, value=value)

    def _mark(self, positions: Sequence[int]) -> None:
        if positions:
            self.connection.from_df(pd.DataFrame({"position": positions})).insert_into("unexpected")

    def _report(self, expectation: Expectation, source: str) -> None:
        value = shown(self.extract, _subjects(expectation))
        rows = f"SELECT _file, _row, {record_of(self.extract)} AS record, {value} AS value FROM {source}"
        self.register.query(self.connection, expectation.check, rows)


@cache
def _is_filled(value: str | None) -> bool:
    """Asked once for all required columns: the answer does not depend on the column's name."""
    check = Check("", "", "error", "", Text("", ""))
    return judge(Expectation(check, _NOT_NULL, {"column": "x"}, ("x",), ""), pd.DataFrame({"x": [value]})).success


def _subjects(expectation: Expectation) -> list[str]:
    return expectation.check.column.split(", ") if expectation.check.column else []
