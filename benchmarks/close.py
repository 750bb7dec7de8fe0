"""The demo's close against an empty Prefect flow, and the light commands against importing pandas."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import flows  # noqa: F401  (the empty flow, too, must send no analytics)
from benchmarks.harness import CLOTURE, ROOT, Row, best_in_turn, best_of, run_process

_EMPTY_FLOW = "from prefect import flow\nflow(lambda: None, name='empty')()"
_TRIANGLE = "origin,12,24,36,48\n2020,100,150,165,170\n2021,110,176,190,\n2022,120,174,,\n2023,130,,,\n"


def measure() -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        demo = Path(folder) / "demo"
        run_process([*CLOTURE, "demo", str(demo)])
        return [*_closes(demo), *_light_commands(demo)]


def _closes(demo: Path) -> list[Row]:
    """Both sides start on a Prefect database that already exists."""
    home = {"PREFECT_HOME": str(demo.parent / "peer"), "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120"}
    again = [*CLOTURE, "run", "--period", "2025-12", "-w", str(demo)]

    closes = (lambda: run_process([*again, "--fresh"]), lambda: run_process(again))
    empty, full, unchanged = best_in_turn(
        lambda: run_process([sys.executable, "-c", _EMPTY_FLOW], os.environ | home), *closes
    )
    serve = [*CLOTURE, "serve", "--port", "0", "-w", str(demo)]
    with subprocess.Popen(serve, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            server.stdout.readline()
            served_full, served_unchanged = best_in_turn(*closes)
        finally:
            server.terminate()
    return [
        _at_most("One full close of the demo", full, "an empty Prefect flow", empty, 3),
        _at_most("The same, nothing changed", unchanged, "an empty Prefect flow", empty, 1.3),
        _at_most("The same, with a server up", served_unchanged, "a full close on that server", served_full, 0.2),
    ]


def _light_commands(demo: Path) -> list[Row]:
    (demo.parent / "paid.csv").write_text(_TRIANGLE)

    def seconds(*command: str) -> float:
        return best_of(lambda: subprocess.run(command, cwd=ROOT, capture_output=True, check=True), 7)

    pandas = seconds(sys.executable, "-c", "import pandas")
    commands = [["--help"], ["history", "-w", str(demo)], ["reserve", str(demo.parent / "paid.csv")]]
    return [
        _at_most(f"`cloture {words[0]}`", seconds(*CLOTURE, *words), "importing pandas", pandas, 2)
        for words in commands
    ]


def _at_most(work: str, ours: float, peer: str, theirs: float, limit: float) -> Row:
    ratio = ours / theirs
    return Row(
        work,
        f"{ours:.2f} s",
        f"{peer}: {theirs:.2f} s",
        f"{ratio:.2f} times",
        f"at most {limit:g} times",
        ratio <= limit,
    )
