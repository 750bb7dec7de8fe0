import errno
import json
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from cloture.audit.verify import verify
from cloture.store.history import History
from cloture.store.ledger import Ledger
from cloture.store.workspace import Workspace
from tests.support import CHECKOUT, attempt, close, invoke, make_workspace, small_book

# Dies, with no clean-up, at the first task that ends with the given name, or on entering the given function.
DYING = """
import importlib, os, sys
from tests.support import attempt
root, where = sys.argv[1:]
die = lambda *arguments, **options: os._exit(9)
if "." in where:
    module, name = where.rsplit(".", 1)
    setattr(importlib.import_module(module), name, die)
attempt(root, progress=lambda task: task["name"].endswith(where) and die())
"""


def statuses(root):
    return [run["status"] for run in History.read(Workspace.open(root)).runs.values()]


def test_killed_at_each_stage_nothing_is_half_published_and_the_next_run_resumes(closed):
    root, first = closed
    book = small_book()
    book["transactions"].loc[0, "paid"] += 1
    make_workspace(root, **book)
    stages = ["Archive the extracts", "Read: transactions", ": motor", "cloture.steps.publish.rename"]
    for where in stages:
        assert subprocess.run([sys.executable, "-c", DYING, root, where], cwd=CHECKOUT).returncode == 9
        assert [path.name for path in (root / "published" / "2025-12").iterdir()] == [first.run_id]
        assert verify(Workspace.open(root)).problems == []
    resumed = close(root)
    assert resumed.computed == 0  # every task had ended in one killed run or another
    assert statuses(root) == ["published", *["interrupted"] * len(stages), "published"]
    assert not any((root / ".cloture" / "scratch").iterdir())


@pytest.mark.parametrize("where", ["Publish", "cloture.store.warehouse._replace_ledger"])
def test_killed_after_its_folder_appeared_a_run_stands(closed, where):
    root, _ = closed
    assert subprocess.run([sys.executable, "-c", DYING, root, where], cwd=CHECKOUT).returncode == 9
    close(root)
    assert statuses(root) == ["published"] * 3
    assert verify(Workspace.open(root)).problems == []
    with duckdb.connect(root / "warehouse.duckdb") as warehouse:
        assert warehouse.sql("SELECT count(DISTINCT run_id) FROM all_runs.figures").fetchall() == [(3,)]


def test_a_failed_write_publishes_nothing_and_is_recorded(closed, monkeypatch):
    root, first = closed

    def full(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr("cloture.steps.publish.rename", full)
        ending = attempt(root)
    assert (ending.status, ending.folder) == ("failed", None)
    assert [path.name for path in (root / "published" / "2025-12").iterdir()] == [first.run_id]
    assert "No space left" in json.loads(invoke("show", ending.run_id, "-w", root, "--json").stdout)["error"]
    assert close(root).status == "published"
    assert verify(Workspace.open(root)).problems == []


def test_a_head_that_a_reader_holds_does_not_undo_an_entry(closed, monkeypatch):
    ledger, real, writes = Ledger(Workspace.open(closed[0])), Path.replace, []

    def held_after_the_first(draft, path):
        writes.append(path)
        if len(writes) > 1:
            raise PermissionError
        return real(draft, path)

    with monkeypatch.context() as patched:
        patched.setattr(Path, "replace", held_after_the_first)
        patched.setattr("cloture.store.files.time.sleep", lambda seconds: None)
        ledger.append("reopened", period="2025-12")
    assert len(writes) == 6
    assert ledger.append("reopened", period="2025-12")["sequence"] == 4


def test_half_a_ledger_line_is_no_entry_and_is_replaced(closed):
    root, _ = closed
    ledger = Ledger(Workspace.open(root))
    with ledger.path.open("ab") as file:
        file.write(b'{"event":"sta')
    assert len(ledger.entries()) == 2
    close(root)
    assert [entry["sequence"] for entry in ledger.entries()] == [1, 2, 3, 4]


def test_history_reads_during_a_run(closed):
    root, _ = closed
    seen = set()
    close(
        root, progress=lambda task: seen.add(json.loads(invoke("history", "-w", root, "--json").stdout)[-1]["status"])
    )
    assert seen == {"running"}


def test_a_warehouse_held_by_another_process_does_not_fail_a_close(closed):
    root, _ = closed
    hold = "import duckdb, sys; held = duckdb.connect(sys.argv[1]); print(flush=True); sys.stdin.read()"
    command = [sys.executable, "-c", hold, root / "warehouse.duckdb"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as analyst:
        analyst.stdout.readline()
        ending = close(root)
    assert "warehouse.duckdb was not updated" in ending.warnings[0]
    assert invoke("warehouse", "-w", root).returncode == 0
    with duckdb.connect(root / "warehouse.duckdb") as warehouse:
        assert warehouse.sql("SELECT DISTINCT run_id FROM figures").fetchall() == [(ending.run_id,)]
