"""What solvency adds to the demo's close."""

from __future__ import annotations

import json
import tempfile
from pathlib import Path
from unittest.mock import patch

from benchmarks.harness import Row
from cloture.simulate.demo import PERIODS, write_demo
from cloture.store.workspace import Workspace
from flows.run import Request, run_close


def measure() -> list[Row]:
    """The tasks that read, check and value the assets, revalue under shocks and assess, against all the others.

    They run one at a time, or each would be charged for its wait on its neighbour.
    """
    with tempfile.TemporaryDirectory() as folder, patch("flows.engine.SIDE_BY_SIDE", 1):
        write_demo(Path(folder))
        if error := run_close(Request(Workspace.open(Path(folder)), PERIODS[-1])).error:
            raise error
        tasks = json.loads(next(Path(folder).glob("published/*/*/manifest.json")).read_bytes())["tasks"]
    ours = sum(task["seconds"] for task in tasks if task["name"].endswith(("solvency", "assets")))
    rest = sum(task["seconds"] for task in tasks) - ours
    share = f"adds {ours / rest:.1%}"
    return [
        Row(
            "Solvency in the demo, five regimes",
            f"{ours:.2f} s",
            f"other tasks: {rest:.1f} s",
            share,
            "10% at most",
            ours <= rest / 10,
        )
    ]
