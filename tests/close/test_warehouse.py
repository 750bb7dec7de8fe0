import duckdb
import pandas as pd
import pytest

from cloture.store import warehouse as store
from tests.support import close, invoke, make_workspace, small_book

QUESTIONS = [
    "SELECT close_period, run_id, value FROM figures WHERE key = 'paid' AND coalesce(line, segment) IS NULL ORDER BY 1",
    "SELECT close_period, sum(paid)::DOUBLE FROM extracts.transactions GROUP BY 1 ORDER BY 1",
    "SELECT status, count(*) FROM runs GROUP BY 1",
    "SELECT count(*) FROM ledger",
    "SELECT count(*) FROM tasks WHERE name = 'Publish'",
]


def answers(root):
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as warehouse:
        return [warehouse.sql(question).fetchall() for question in QUESTIONS]


def test_it_holds_each_period_s_official_run_and_can_be_made_again(closed, tmp_path):
    root, _ = closed
    old = small_book("2024-12-31")
    earlier, later = close(make_workspace(root, period="2024-12", **old), "2024-12"), close(root)
    paid = [pytest.approx(book["transactions"].paid.sum()) for book in (old, small_book())]
    moved = root.rename(tmp_path / "moved")
    held = answers(moved)
    assert held == [
        [("2024-12", earlier.run_id, paid[0]), ("2025-12", later.run_id, paid[1])],
        [("2024-12", paid[0]), ("2025-12", paid[1])],
        [("published", 3)],
        [(6,)],
        [(3,)],
    ]
    (moved / "warehouse.duckdb").unlink()
    assert invoke("warehouse", "-w", moved).returncode == 0
    assert answers(moved) == held


def test_a_table_that_changes_shape_between_runs_loses_nothing():
    with duckdb.connect() as warehouse:
        warehouse.execute("CREATE TABLE t AS SELECT 1 AS whole, NULL::TEXT AS empty, 0.5::DOUBLE AS kept")
        warehouse.register("incoming", pd.DataFrame({"whole": [2.5], "empty": [0.25], "kept": [None], "new": ["x"]}))
        store._widen(warehouse, "t")
        warehouse.execute("INSERT INTO t BY NAME FROM incoming")
        assert warehouse.sql("FROM t").fetchall() == [(1, None, 0.5, None), (2.5, 0.25, None, "x")]
