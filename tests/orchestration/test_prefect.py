"""Real processes and real Prefect servers, all on loopback."""

import json
import os
import re
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path

import httpx
import psutil
import pytest

from cloture.core.period import Period
from cloture.store.history import History
from cloture.store.workspace import Workspace
from tests.support import CHECKOUT, cloture, make_workspace, small_book


@contextmanager
def started(*arguments, **options):
    """A Python process, stopped at the end with all that it started."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": CHECKOUT}
    process = psutil.Popen([sys.executable, *map(str, arguments)], **pipes | options)
    try:
        yield process
    finally:
        if process.poll() is None:
            for member in (*process.children(recursive=True), process):
                member.kill()
        process.wait()


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.2)
    return found


def ask_prefect(root, question, *values):
    with closing(sqlite3.connect(root / ".cloture" / "prefect" / "prefect.db")) as database:
        return database.execute(question, values).fetchall()


def runs(root):
    return list(History.read(Workspace.open(root)).runs.values())


def test_a_range_closes_in_order_prefect_s_history_is_whole_and_a_second_run_is_busy(tmp_path):
    root = make_workspace(tmp_path, period="2025-11", **small_book())
    make_workspace(root, **small_book())
    make_workspace(root, period="2026-01", **small_book() | {"claims": "claim_id\nC1\n"})
    with started("-m", "flows.cli", "run", "--period", "2025-11", "--to", "2026-02", "-w", root, "--json") as first:
        until((root / ".cloture" / "prefect").exists)
        second = cloture("run", "--period", "2025-12", "-w", root)
        out, err = first.communicate()
    assert (first.returncode, second.returncode) == (3, 4)
    printed = [json.loads(line) for line in out.splitlines()]
    assert [run["status"] for run in printed] == ["published", "published", "refused"]
    assert list(printed[0]) == ["run_id", "status", "folder", "computed", "reused"]
    assert "computed Read: claims" in err
    assert not re.search("Traceback|CancelledError|prefect", err + second.stderr)

    assert runs(root)[1]["earlier_runs"] == [printed[0]["run_id"]]
    named = {"ran": "Completed", "computed": "Completed", "reused": "Cached", "failed": "Failed"}
    for run in runs(root):
        flow_run = run["trigger"]["flow_run"]
        history = ask_prefect(root, "SELECT name, state_name FROM task_run WHERE flow_run_id = ?", flow_run)
        assert sorted(history) == sorted((task["name"], named[task["state"]]) for task in run["tasks"])
    flows = ask_prefect(root, "SELECT name, state_name FROM flow_run ORDER BY name")
    assert flows == [("Close 2025-11", "Completed"), ("Close 2025-12", "Completed"), ("Close 2026-01", "Refused")]
    assert ask_prefect(root, "SELECT DISTINCT key FROM artifact ORDER BY 1") == [("findings",), ("headline-figures",)]


def test_the_temporary_server_sends_no_analytics_and_dies_with_a_killed_close(closed):
    root, _ = closed
    noisy = {**os.environ, "DO_NOT_TRACK": "0", "PREFECT_SERVER_ANALYTICS_ENABLED": "true"}
    with started("-m", "flows.cli", "run", "--period", "2025-12", "-w", root, env=noisy) as process:
        server = until(lambda: [p for p in process.children() if "flows.orchestration.server_process" in p.cmdline()])[
            0
        ]
        settings = server.environ()
        process.kill()
    until(lambda: not server.is_running() or server.status() == psutil.STATUS_ZOMBIE, 30)
    assert (settings["DO_NOT_TRACK"], settings["PREFECT_SERVER_ANALYTICS_ENABLED"]) == ("1", "false")
    assert settings["PREFECT_HOME"] == str(root / ".cloture" / "prefect")


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """`cloture serve` on a schedule that is never due, and its API's address."""
    root = make_workspace(tmp_path_factory.mktemp("served"), '[schedule]\ncron = "0 0 29 2 *"\n', **small_book())
    with started("-m", "flows.cli", "serve", "--port", "0", "-w", root) as process:
        yield root, re.search(r"http://127.0.0.1:\d+", process.stdout.readline())[0], process
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
        assert "Traceback" not in err


@pytest.mark.xdist_group("served")
def test_serve_listens_on_loopback_alone_and_shows_the_ui(served):
    root, address, process = served
    sockets = [c for p in process.children(recursive=True) for c in p.net_connections() if c.status == "LISTEN"]
    assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
    assert "<html" in httpx.get(address, follow_redirects=True, trust_env=False).text
    assert cloture("serve", "-w", root).returncode == 4


@pytest.mark.xdist_group("served")
def test_a_scheduled_run_fires_closes_the_month_just_ended_and_tells_the_webhook(served, webhook, tmp_path):
    schedule = f'[schedule]\ncron = "* * * * * */15"\nquiet_seconds = 0.2\nwebhook = "{webhook.url}"\n'
    month = Period.of(datetime.now(UTC)).shift(-1)
    root = make_workspace(tmp_path, schedule, period=str(month), **small_book(str(month.end)))
    elsewhere = {**os.environ, "PREFECT_API_URL": f"{served[1]}/api"}
    with started("-m", "flows.cli", "serve", "-w", root, env=elsewhere) as serving:
        news = until(lambda: webhook.news)[0]
        printed = serving.stdout.readline() + serving.stdout.readline()
    assert f"the close of {month} ended as published. Report: published/{month}/" in printed
    assert (news["status"], news["period"]) == ("published", str(month))
    assert (root / news["folder"] / "figures.parquet").is_file()
    assert runs(root)[0]["trigger"]["scheduled"]
    assert not (root / ".cloture" / "prefect" / "prefect.db").exists()


FAULTY = """
import sys
from cloture.core.errors import DataError
from cloture.steps import archive
from flows.cli import main
real, faults = archive.archive, [OSError("the share blinked"), DataError("bad data")]
def faulty(*arguments):
    print("attempt")
    if faults:
        raise faults.pop(0)
    return real(*arguments)
archive.archive = faulty
main()
"""


@pytest.mark.xdist_group("served")
def test_a_passing_fault_is_retried_and_bad_data_is_not(served):
    with started("-c", FAULTY, "run", "--period", "2025-12", "-w", served[0]) as process:
        out, _ = process.communicate()
    assert (process.returncode, out.count("attempt")) == (3, 2)
    assert ask_prefect(served[0], "SELECT run_count FROM task_run WHERE name LIKE 'Archive%' AND state_name = 'Failed'")


# The worker that first gets a motor task dies in the middle of it.
PRELOAD = """
import os, pathlib, flows
from tasks.step import Call
def perform(call, real=Call.__dict__.get("real", Call.perform)):
    folder = pathlib.Path(os.environ["TRACE"])
    with (folder / "performed").open("a") as log:
        log.write(call.name + "\\n")
    if call.name.endswith(": motor") and not (folder / "killed").exists():
        (folder / "killed").touch()
        os._exit(9)
    return real(call)
Call.real, Call.perform = perform.__defaults__[0], perform
"""


@pytest.mark.xdist_group("served")
def test_a_dask_cluster_gives_the_same_bytes_even_if_a_worker_is_killed(served, closed, tmp_path):
    if not os.environ.get("CI"):
        pytest.importorskip("prefect_dask", reason="the dask extra is not installed")
    local, first = closed
    (tmp_path / "preload.py").write_text(PRELOAD)
    env = {**os.environ, "TRACE": str(tmp_path), "PREFECT_API_URL": f"{served[1]}/api", "PREFECT_HOME": str(tmp_path)}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "env": env}
    card = tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", card]
    worker = [
        "-m",
        "distributed.cli.dask_worker",
        *loopback,
        "--no-nanny",
        "--nthreads",
        "1",
        "--preload",
        tmp_path / "preload.py",
    ]
    with (
        started("-m", "distributed.cli.dask_scheduler", *loopback, "--port", "0", **quiet),
        started(*worker, **quiet) as one,
        started(*worker, **quiet) as other,
    ):
        address = json.loads(until(lambda: card.exists() and card.read_text()))["address"]
        root = make_workspace(tmp_path / "spread", f'[close]\ncluster = "{address}"\n', **small_book())
        done = cloture("run", "--period", "2025-12", "-w", root, "--json", env=env)
        assert {one.poll(), other.poll()} == {9, None}, done.stderr
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr
    assert len(set((tmp_path / "performed").read_text().splitlines())) == first.computed
    folder = Path(json.loads(done.stdout)["folder"])
    for path in (local / first.folder).rglob("*.parquet"):
        assert (folder / path.relative_to(local / first.folder)).read_bytes() == path.read_bytes(), path.name
