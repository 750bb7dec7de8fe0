"""Closing again from the archive alone, to replay a run or to tell data from assumptions. The record is not touched."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from cloture.audit.compare import by_place, changed_versions, moved_figures
from cloture.audit.signoff import require_whole
from cloture.core.errors import ClotureError, SettingsError
from cloture.core.results import Figure, Result
from cloture.report.pack import published_tables
from cloture.settings.closing import Settings
from cloture.store.cache import Cache
from cloture.store.codec import to_arrow
from cloture.store.fingerprint import versions
from cloture.store.history import History
from cloture.store.inputs import Inputs
from cloture.store.published import PublishedRun
from cloture.store.site import Site
from flows import checklist
from flows.context import Close, TaskRecord
from flows.engine import InlineEngine

# These sections say what the data are and how to read them. The others hold assumptions.
_DATA_SECTIONS = ("company", "extracts", "validation")


def replay(run: PublishedRun, progress: Callable[[TaskRecord], None], tolerance: float = 0) -> dict[str, Any]:
    """Compute every task again, and compare each figure and table. `tolerance` is relative; 0 is bit for bit."""
    if run.run["status"] != "published":
        raise SettingsError(f"Run {run.run_id} is {run.run['status']}: it has no figures to replay.")
    result = recompute(run, run.settings, run.inputs, [run], progress)
    moved = [
        row
        for row in moved_figures(run.figures, result.figures)
        if row["change"] is None or abs(row["change"]) > tolerance * abs(row["before"])
    ]
    fresh = {f"tables/{name}.parquet": to_arrow(table) for name, table in published_tables(result).items()}
    stored = [name for name in run.manifest["files"] if name.startswith("tables/")]
    tables = [n for n in stored if n not in fresh or not _same_table(run.parquet(n), fresh[n], tolerance)]
    changes = changed_versions(run.manifest["versions"], versions())
    if changes:  # a later release may publish more, which is no fault of this run
        moved = [row for row in moved if row["before"] is not None]
    return {
        "run_id": run.run_id,
        "identical": not moved and not tables,
        "figures_compared": len(run.figures),
        "tables_compared": len(stored),
        "figures": moved,
        "tables": tables,
        "versions": changes,
    }


def attribute(before: PublishedRun, after: PublishedRun, moved: Sequence[dict[str, Any]]) -> str | None:
    """Add `data`, `assumptions` and `code` to each moved figure: they sum to its change. Returns why not, if not.

    Data move first: the later run's data are closed on the earlier run's assumptions.
    """
    try:
        stages = [by_place(figures) for figures in _stages(before, after)]
    except ClotureError as error:
        return f"The later data cannot be closed on the earlier assumptions: {error}"
    for row in moved:
        values = [stage.get((row["key"], row["line"], row["segment"])) for stage in stages]
        old, mixed, new = values
        if row["change"] is not None and old is not None and mixed is not None and new is not None:
            row.update(data=mixed - old, assumptions=new - mixed, code=(old - row["before"]) + (row["after"] - new))
    return None


def recompute(
    run: PublishedRun,
    settings: Settings,
    inputs: Inputs,
    drawing_on: Sequence[PublishedRun],
    progress: Callable[[TaskRecord], None] = lambda task: None,
    cache: Cache | None = None,
) -> Result:
    """Close `run`'s period, after the same earlier closes, on files that the runs in `drawing_on` archived."""
    history = History.read(run.workspace)
    earlier = [PublishedRun(run.workspace, history.runs[run_id]) for run_id in run.manifest["earlier_runs"]]
    files = {name for other in drawing_on for name in require_whole(run.workspace, history, other.run)}
    with _site_with(run.workspace.root, [name for name in files if name.startswith("record/")]) as root:
        site = Site(root, settings.close.memory_limit)
        close = Close(run.period, settings, site, InlineEngine(), inputs, cache, earlier, progress)
        checklist.check(close)
        checklist.calculate(close)
        return close.outcome()


def _stages(before: PublishedRun, after: PublishedRun) -> list[Sequence[Figure]]:
    """The figures of the earlier run, of the mixed one and of the later one, all under one version of the code."""
    cache = Cache(after.workspace.private / "cache")
    mixed = before.settings.model_copy(update={name: getattr(after.settings, name) for name in _DATA_SECTIONS})
    own = [s for s in before.inputs.own if s.name.startswith("rules/")]
    own += [s for s in after.inputs.own if not s.name.startswith("rules/")]
    same_assumptions = mixed == after.settings and set(own) == set(after.inputs.own)
    same_data = mixed == before.settings and set(own) == set(before.inputs.own) and _data(before) == _data(after)
    if before.manifest["versions"] == after.manifest["versions"] and (same_assumptions or same_data):
        return [before.figures, after.figures if same_assumptions else before.figures, after.figures]

    def today(run: PublishedRun) -> Sequence[Figure]:
        if run.manifest["versions"] == versions():
            return run.figures
        return recompute(run, run.settings, run.inputs, [run], cache=cache).figures

    between = recompute(after, mixed, replace(after.inputs, own=tuple(own)), [before, after], cache=cache)
    return [today(before), between.figures, today(after)]


def _data(run: PublishedRun) -> object:
    return run.period, run.inputs.extracts, run.manifest["earlier_runs"]


@contextmanager
def _site_with(root: Path, files: Sequence[str]) -> Iterator[Path]:
    """A temporary folder that holds these files of the record, and no inbox."""
    with tempfile.TemporaryDirectory(prefix="cloture-", ignore_cleanup_errors=True) as folder:
        for name in files:
            (Path(folder) / name).parent.mkdir(parents=True, exist_ok=True)
            try:
                os.link(root / name, Path(folder) / name)
            except OSError:
                shutil.copyfile(root / name, Path(folder) / name)
        yield Path(folder)


def _same_table(stored: pa.Table, fresh: pa.Table, tolerance: float) -> bool:
    old, new = stored.to_pandas(), fresh.to_pandas()
    try:
        closeness: dict[str, Any] = {"rtol": tolerance, "atol": 0} if tolerance else {}
        pd.testing.assert_frame_equal(old, new[list(old)], check_exact=not tolerance, check_dtype=False, **closeness)
    except (AssertionError, KeyError):
        return False
    return True
