"""Workspaces as earlier releases left them. The zip files are never made again."""

import json
import zipfile
from pathlib import Path

import duckdb
import pytest

from cloture.store.workspace import FORMAT
from tests.support import close, fill_inbox, invoke, small_book


@pytest.fixture(params=range(1, FORMAT + 1))
def stored(request, tmp_path):
    with zipfile.ZipFile(Path(__file__).with_name(f"format-{request.param}.zip")) as kept:
        kept.extractall(tmp_path)
    return tmp_path


def paid_until(day):
    return pytest.approx(small_book(day)["transactions"].paid.sum())


def test_its_record_and_its_export_verify_and_can_be_read(stored):
    runs = json.loads(invoke("history", "-w", stored, "--json").stdout)
    assert [(run["status"], run["signed_off"]) for run in runs] == [("refused", False), ("published", True)]
    digest = json.loads((stored / "record" / "head.json").read_bytes())["hash"]
    for place in (stored, stored / "export.zip"):
        assert invoke("verify", "--digest", digest, "-w", place).returncode == 0
    for words in (["show", "2024-12", "--figures"], ["explain", "reserve.selected"], ["export", "2024-12"]):
        assert invoke(*words, "-w", stored).returncode == 0, words


def test_its_run_replays_from_the_archive(stored):
    """A corrected method may move a figure, but never what was paid."""
    replayed = json.loads(invoke("replay", "2024-12", "--tolerance", "1e-9", "--json", "-w", stored).stdout)
    assert replayed["figures_compared"] > 0
    assert [row for row in replayed["figures"] if row["key"] == "paid" or row["after"] is None] == []


def test_the_next_close_opens_from_it_and_joins_its_warehouse(stored):
    fill_inbox(stored, **small_book())
    ending = close(stored)
    assert ending.warnings == []
    assert "movement.reserve" in {figure.key for figure in ending.result.figures}
    query = "SELECT value FROM figures WHERE key = 'paid' AND line IS NULL AND segment IS NULL ORDER BY close_period"
    with duckdb.connect(stored / "warehouse.duckdb", read_only=True) as warehouse:
        assert warehouse.execute(query).fetchall() == [(paid_until("2024-12-31"),), (paid_until("2025-12-31"),)]
