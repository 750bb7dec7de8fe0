"""Rows keep the file's order and numbers, on any number of threads."""

import duckdb
import numpy as np
import pyarrow.parquet as pq
import pytest

from cloture.intake.extracts import EXTRACTS
from cloture.intake.reader import Reader
from cloture.intake.rows import RowSql
from cloture.intake.upload import Upload

ROWS = 130_000


def read_numbered(folder, threads, day):
    """A file of several of DuckDB's blocks, in which each claim bears its row number."""
    body = "".join(f"{row},{day},1.5,transaction-number-{row}\n" for row in range(2, ROWS + 2))
    (folder / "file").write_text("claim_id,date,paid,transaction_id\n" + body)
    with duckdb.connect(config={"threads": threads}) as connection:
        return Reader(connection, folder).read(Upload(folder / "file", "file.csv"), EXTRACTS["transactions"]).path


@pytest.mark.parametrize("day", ["2024-05-31", "31/05/2024"])
def test_order_and_bytes_do_not_depend_on_threads(tmp_path, day):
    several, one = (read_numbered(tmp_path, threads, day) for threads in (4, 1))
    table = pq.read_table(several)
    assert np.array_equal(table["claim_id"].cast("int64"), np.arange(2, ROWS + 2))
    assert np.array_equal(table["_row"], np.arange(2, ROWS + 2))
    assert several.read_bytes() == one.read_bytes()


def test_a_plan_that_could_shuffle_the_rows_is_not_run(tmp_path, monkeypatch):
    monkeypatch.setattr(
        RowSql, "_is_wanted", lambda rows, parameters: "c0 NOT IN (SELECT range::VARCHAR FROM range(9))"
    )
    with pytest.raises(RuntimeError, match="order of the rows"):
        read_numbered(tmp_path, 4, "2024-05-31")
