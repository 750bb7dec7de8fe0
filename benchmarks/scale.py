"""A whole close at ten times the usual size. It needs about 10 GB of disk."""

from __future__ import annotations

import tempfile
from pathlib import Path

from benchmarks.harness import CLOTURE, Row, run_process
from benchmarks.portfolio import PERIOD, write_workspace


def measure() -> list[Row]:
    (usual, usual_memory), (large, memory) = _close(5_000_000), _close(50_000_000)
    return [
        Row(
            "A close of 50 M transactions, `memory_limit` 4 GB",
            f"{large:.0f} s, {memory:,.0f} MB",
            f"5 M: {usual:.0f} s, {usual_memory:,.0f} MB",
            f"{large / usual:.1f} times",
            "at most 11 times",
            large <= 11 * usual,
        )
    ]


def _close(transactions: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        write_workspace(Path(folder), transactions, "4GB")
        return run_process([*CLOTURE, "run", "--period", PERIOD, "-w", folder])
