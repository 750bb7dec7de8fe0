"""Timing, memory and the rows of the table."""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
CLOTURE = (sys.executable, "-m", "flows.cli")


@dataclass(frozen=True)
class Row:
    """`ours` and `peer` say what was measured (`0.05 s`); `result` is the ratio or the memory (`41 times as fast`)."""

    work: str
    ours: str
    peer: str
    result: str
    target: str
    met: bool


def best_of(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of a few runs, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_in_turn(*works: Callable[[], object], repeats: int = 3) -> list[float]:
    """The shortest run of each. They take turns, so that a slow spell of the machine falls on all alike."""
    rounds = [[best_of(work, 1) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def run_process(command: Sequence[str], env: dict[str, str] | None = None, cwd: Path = ROOT) -> tuple[float, float]:
    """The seconds that a command takes, and the peak resident megabytes of it and its children together."""
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, cwd=cwd, env=env, stdout=output, stderr=output)
        status, peak = _follow(process)
        if status:
            output.seek(0)
            raise RuntimeError(f"{command} ended with status {status}:\n{output.read().decode(errors='replace')}")
    return time.perf_counter() - start, peak / 1e6


def _follow(process: psutil.Popen) -> tuple[int, int]:
    peak = 0
    while True:
        with suppress(psutil.Error):  # a process may end between the listing and the reading
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        try:
            return process.wait(0.05), peak
        except psutil.TimeoutExpired:
            continue


def peak_memory_mb(code: str) -> float:
    """The peak resident megabytes of a fresh Python that runs `code`."""
    return run_process([sys.executable, "-c", code])[1]
