"""Ten million transactions, against pandas and chainladder, which check nothing."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import CLOTURE, Row, run_process
from benchmarks.portfolio import PERIOD, write_workspace

# Each program times its own work, after its imports, and leaves the seconds and the total paid in a file.
_PEER = """
import pathlib, sys, time
import chainladder, pandas
root = pathlib.Path(sys.argv[1]); inbox = next((root / "inbox").iterdir())
start = time.perf_counter()
claims = pandas.read_csv(inbox / "claims.csv", parse_dates=["accident_date"], usecols=[0, 1, 2])
rows = pandas.read_csv(inbox / "transactions.csv", parse_dates=["date"]).merge(claims, on="claim_id")
paid = chainladder.Triangle(
    rows, origin="accident_date", development="date", columns="paid", index="line", cumulative=False
).grain("OYDY").incr_to_cum()
(root / "measured").write_text(f"{time.perf_counter() - start} {paid.latest_diagonal.sum().sum()}")
"""
_OURS = """
import pathlib, sys, time
from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.run import Request, archive_inputs, open_close
from flows.subjects import intake
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.triangles.build import build
root = pathlib.Path(sys.argv[1])
start = time.perf_counter()
close = open_close(Request(Workspace.open(root), Period.parse(sys.argv[2]), reuse=False))
archive_inputs(close); intake.load(close)
built = build(close.site, close.snapshots, Valuation(close.period), close.settings.triangles)
(root / "measured").write_text(f"{time.perf_counter() - start} {built.value('paid')}")
"""


def measure() -> list[Row]:
    return [*_measure(by_date=False), *_measure(by_date=True)]


def _measure(by_date: bool) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        root = write_workspace(Path(folder), 10_000_000, by_date=by_date)
        rounds = [_round(root) for _ in range(3)]
    peer, peer_process, peer_memory, ours, check, memory = map(min, zip(*rounds, strict=True))
    return [
        Row(
            f"CSV of 10 M transactions to triangles, in {'date' if by_date else 'claim'} order",
            f"{ours:.1f} s",
            f"pandas + chainladder: {peer:.1f} s",
            f"{peer / ours:.1f} times as fast",
            "2 times as fast",
            peer / ours >= 2,
        ),
        Row(
            "`cloture check` on the same, whole process",
            f"{check:.1f} s, {memory:,.0f} MB",
            f"the same peer: {peer_process:.1f} s, {peer_memory:,.0f} MB",
            f"{check / peer_process:.2f} times its time, {memory / peer_memory:.2f} its memory",
            "at most 1.5 times, in less memory",
            check <= 1.5 * peer_process and memory < peer_memory,
        ),
    ]


def _round(root: Path) -> tuple[float, ...]:
    """Each side in turn, ours from an empty record."""
    peer_process, peer_memory = run_process([sys.executable, "-c", _PEER, str(root)])
    peer, peer_paid = map(float, (root / "measured").read_text().split())
    run_process([sys.executable, "-c", _OURS, str(root), PERIOD])
    ours, paid = map(float, (root / "measured").read_text().split())
    if abs(paid / peer_paid - 1) > 1e-9:
        raise RuntimeError(f"the peer's total paid is {peer_paid}, and ours {paid}")
    shutil.rmtree(root / "record")
    check, memory = run_process([*CLOTURE, "check", "--period", PERIOD, "-w", str(root)])
    for folder in ("record", ".cloture"):
        shutil.rmtree(root / folder)
    return peer, peer_process, peer_memory, ours, check, memory
