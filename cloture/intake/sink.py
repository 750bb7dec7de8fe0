"""Where typed rows go, a batch at a time: records to Parquet, and all the rest into the accounts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cloture.intake import limits
from cloture.intake.headers import Bound
from cloture.intake.rows import SKIPPED
from cloture.intake.tally import Tally
from cloture.intake.upload import Upload

_SKIPPED_LISTED = 20
_GROUP_ROWS = 122_880
_MONEY = pa.decimal64(18, 6)
_TYPES = {"money": _MONEY, "number": pa.float64(), "integer": pa.int64(), "date": pa.date32()}


@dataclass(frozen=True)
class Fault:
    """A cell that cannot be read. `record` identifies its row, unless that would name a person."""

    row: int
    record: str | None
    value: str


@dataclass
class Dashes:
    """A column's dashes, the row of the first, and all its zeros, those read from dashes included."""

    count: int = 0
    row: int = 0
    zeros: int = 0


class Sink:
    """Takes the batches of `RowSql.typed`. Only their counts, and a capped list of faults, stay in memory."""

    def __init__(
        self, upload: Upload, bound: Sequence[Bound], header_row: int, schema: pa.Schema, target: Path
    ) -> None:
        self.upload, self.bound, self.header_row = upload, bound, header_row
        self.seen = 0
        self.read = Tally()
        self.aside: dict[str, Tally] = defaultdict(Tally)
        self.skipped: Counter[str] = Counter()
        self.skipped_rows: dict[str, list[int]] = defaultdict(list)
        self.totals: dict[int, dict[str, Decimal | None]] = {}
        self.sums: dict[int, dict[str, Decimal | None]] = {}
        self.dashes: dict[int, Dashes] = defaultdict(Dashes)
        self.faults: dict[int, list[Fault]] = defaultdict(list)
        self.fault_counts: Counter[int] = Counter()
        self.blanks: Counter[str] = Counter()
        self.spellings: dict[str, Counter[str]] = {b.name: Counter() for b in bound if b.column.kind == "name"}
        self._filled = {
            b.name: f"v{n}"
            for n, b in enumerate(bound)
            if b.column.kind == "money" and (b.position is not None or b.setting in upload.settings.constants)
        }
        given = dict(zip(schema.names, schema.types, strict=True))
        types = [given.get(f"v{n}", _TYPES.get(b.column.kind, pa.string())) for n, b in enumerate(bound)]
        self._absent = {n: pa.nulls(0, kind) for n, kind in enumerate(types) if f"v{n}" not in given}
        fields = [pa.field(b.name, kind) for b, kind in zip(bound, types, strict=True)]
        self._schema = pa.schema([*fields, ("_file", pa.dictionary(pa.int8(), pa.string())), ("_row", pa.int64())])
        packed = ["_row", *(field.name for field in fields if field.type == _MONEY)]
        self._pending: list[pa.RecordBatch] = []
        self._writer = pq.ParquetWriter(
            target,
            self._schema,
            use_dictionary=["_file", *(b.name for b in bound if b.column.kind in ("name", "date"))],
            column_encoding=dict.fromkeys(packed, "DELTA_BINARY_PACKED"),
            compression={name: "none" if name in packed else "snappy" for name in self._schema.names},
            write_statistics=[b.name for b in bound if b.column.kind == "date"],
            store_decimal_as_integer=True,
            store_schema=False,
        )

    def close(self) -> None:
        self._flush(1)
        self._writer.close()

    def take(self, batch: pa.RecordBatch) -> None:
        batch = self._completed(batch)
        self.seen += len(batch)
        if batch["status"].null_count == len(batch):
            self.read += self._tally(batch)
        else:
            self.read += self._tally(batch.filter(pc.invert(pc.is_in(batch["status"], pa.array(SKIPPED)))))
            for status in sorted(pc.unique(batch["status"]).drop_null().to_pylist()):
                self._set_aside(status, batch.filter(pc.equal(batch["status"], status)))
            batch = batch.filter(batch["status"].is_null())
        if len(batch):
            self._keep(batch)

    def _completed(self, batch: pa.RecordBatch) -> pa.RecordBatch:
        """With the columns that the query leaves out."""
        for n, nulls in self._absent.items():
            if len(nulls) < len(batch):
                self._absent[n] = nulls = pa.nulls(len(batch), nulls.type)
            batch = batch.add_column(n, f"v{n}", nulls[: len(batch)])
        if "r" in batch.schema.names:
            return batch
        first = self.header_row + self.seen + 1
        return batch.append_column("r", pa.array(np.arange(first, first + len(batch))))

    def _tally(self, batch: pa.RecordBatch) -> Tally:
        return Tally(len(batch), {name: _exact_sum(batch[v]) for name, v in self._filled.items()})

    def _set_aside(self, status: str, rows: pa.RecordBatch) -> None:
        if status in SKIPPED:
            self.skipped[status] += len(rows)
            self.skipped_rows[status] += rows["r"][: _SKIPPED_LISTED - len(self.skipped_rows[status])].to_pylist()
        else:
            self.aside[status] += self._tally(rows)
        if status in ("total", "sum"):
            kept = self.totals if status == "total" else self.sums
            kept.update({row["r"]: self._amounts(row) for row in rows[: limits.ROWS_LISTED - len(kept)].to_pylist()})
        if status == "unreadable":
            self._list_faults(rows)

    def _amounts(self, row: dict[str, Any]) -> dict[str, Decimal | None]:
        """A dash in a total row states no total."""
        return {name: None if row.get(f"d{v[1:]}") else row[v] for name, v in self._filled.items()}

    def _list_faults(self, rows: pa.RecordBatch) -> None:
        named = self.bound[0].column.kind in ("text", "name") and not self.bound[0].column.personal
        for n in range(len(self.bound)):
            texts = pc.list_element(rows["faults"], n)
            self.fault_counts[n] += len(texts) - texts.null_count
            for at in pc.indices_nonzero(texts.is_valid())[: limits.ROWS_LISTED - len(self.faults[n])].to_pylist():
                record = rows["v0"][at].as_py() if named else None
                self.faults[n].append(Fault(rows["r"][at].as_py(), record, texts[at].as_py().strip()))

    def _keep(self, batch: pa.RecordBatch) -> None:
        values = batch.columns[: len(self.bound)]
        if self.upload.settings.row_ids:
            prefix = f"{self.upload.settings.id_prefix or ''}{PurePosixPath(self.upload.name).name}:"
            values[0] = pc.binary_join_element_wise(prefix, batch["r"].cast(pa.string()), "")
        for bound, column in zip(self.bound, values, strict=True):
            self.blanks[bound.name] += column.null_count
            if bound.name in self.spellings:
                self._count_spellings(bound.name, column)
        self._count_dashes(batch)
        file = pa.DictionaryArray.from_arrays(np.zeros(len(batch), np.int8), pa.array([self.upload.name]))
        self._pending.append(pa.record_batch([*values, file, batch["r"]], schema=self._schema))
        self._flush(_GROUP_ROWS)

    def _count_dashes(self, batch: pa.RecordBatch) -> None:
        for n in (n for n in range(len(self.bound)) if f"d{n}" in batch.schema.names):
            rows, dashes = batch["r"].filter(batch[f"d{n}"]), self.dashes[n]
            dashes.count += len(rows)
            dashes.row = dashes.row or (rows[0].as_py() if len(rows) else 0)
            dashes.zeros += pc.equal(batch[n], pa.scalar(0, batch[n].type)).true_count

    def _flush(self, at_least: int) -> None:
        """Row groups are of one size however the batches fall, so that a file always gives the same bytes."""
        table = pa.Table.from_batches(self._pending, self._schema)
        while len(table) >= at_least:
            self._writer.write_table(table[:_GROUP_ROWS].combine_chunks())
            table = table[_GROUP_ROWS:]
        self._pending = table.to_batches()

    def _count_spellings(self, name: str, column: pa.Array) -> None:
        counts = pc.value_counts(column.drop_null())
        self.spellings[name].update(dict(zip(*(part.to_pylist() for part in counts.flatten()), strict=True)))
        if len(self.spellings[name]) > limits.SPELLINGS:
            raise self.upload.too_large(
                f"different values of {name}", f"valeurs distinctes de {name}", limits.SPELLINGS
            )


def _exact_sum(amounts: pa.Array) -> Decimal:
    """Arrow would add 64-bit amounts in 64 bits, and wrap round without a word: each is split into two halves."""
    if amounts.type != _MONEY:
        return pc.sum(amounts, min_count=0).as_py()
    units = amounts.view(pa.int64()).drop_null().to_numpy()
    high, low = int((units >> 32).sum()), int((units & (2**32 - 1)).sum())
    return Decimal(f"{high * 2**32 + low}e-{_MONEY.scale}")
