"""Reading a run's folder. Every file is checked against the hash that the ledger holds."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from cloture.core.errors import ClotureError, SettingsError
from cloture.core.period import Period
from cloture.core.results import Figure, Result, Snapshot, Source
from cloture.store.history import History, Run
from cloture.store.inputs import Inputs
from cloture.store.site import Site
from cloture.store.workspace import Workspace, require_known_format

if TYPE_CHECKING:
    import pyarrow as pa

    from cloture.settings.closing import Settings


@dataclass(frozen=True)
class PublishedRun:
    workspace: Workspace
    run: Run

    def __post_init__(self) -> None:
        if not self.run.get("folder"):
            raise SettingsError(f"Run {self.run_id} is {self.run['status']}, and has no outputs. Name a published run.")

    @property
    def run_id(self) -> str:
        return self.run["run_id"]

    @property
    def period(self) -> Period:
        return Period.parse(self.run["period"])

    @cached_property
    def manifest(self) -> dict[str, Any]:
        manifest = json.loads(self._checked(f"{self.run['folder']}/manifest.json", self.run["manifest_sha256"]))
        require_known_format(manifest["format"], f"Run {self.run_id}")
        return manifest

    @property
    def inputs(self) -> Inputs:
        return Inputs.from_json(self.manifest["inputs"])

    @property
    def snapshots(self) -> dict[str, Snapshot]:
        return {name: Snapshot(**snapshot) for name, snapshot in self.manifest["snapshots"].items()}

    @cached_property
    def settings(self) -> Settings:
        from cloture.settings.closing import parse_settings

        return parse_settings(self.source(self.inputs.settings))

    def source(self, source: Source) -> bytes:
        return self._checked(self.workspace.relative(Site(self.workspace.root).path(source)), source.sha256)

    def parquet(self, name: str) -> pa.Table:
        import pyarrow as pa
        import pyarrow.parquet as pq

        content = self._checked(f"{self.run['folder']}/{name}", self.manifest["files"][name])
        return pq.ParquetFile(pa.BufferReader(content)).read()

    @cached_property
    def figures(self) -> list[Figure]:
        return [Figure(row["key"], row["value"], row["line"], row["segment"]) for row in self._figure_rows]

    @cached_property
    def units(self) -> dict[str, str]:
        return {row["key"]: row["unit"] for row in self._figure_rows}

    @cached_property
    def _figure_rows(self) -> list[dict[str, Any]]:
        return self.parquet("figures.parquet").to_pylist() if "figures.parquet" in self.manifest["files"] else []

    def result(self, *names: str, snapshots: tuple[str, ...] = ()) -> Result:
        """These figure keys, tables and snapshots, as a task's input. What the run lacks is left out."""
        files = self.manifest["files"]
        kept = {name: snapshot for name, snapshot in self.snapshots.items() if name in snapshots}
        site = Site(self.workspace.root)
        for snapshot in kept.values():
            if not site.holds(snapshot):
                raise self._altered(self.workspace.relative(site.path(snapshot)))
        return Result(
            figures=[figure for figure in self.figures if figure.key in names],
            tables={
                n: self.parquet(f"tables/{n}.parquet").to_pandas() for n in names if f"tables/{n}.parquet" in files
            },
            snapshots=kept,
            producers=(f"run {self.run_id}",),
        )

    def _checked(self, name: str, sha256: str) -> bytes:
        path = self.workspace.root / name
        content = path.read_bytes() if path.is_file() else None
        if content is None or hashlib.sha256(content).hexdigest() != sha256:
            raise self._altered(name)
        return content

    def _altered(self, name: str) -> ClotureError:
        return ClotureError(f"{name}, of run {self.run_id}, is missing or was altered. Restore it from a backup.")


def earlier_runs(workspace: Workspace, period: Period) -> list[PublishedRun]:
    """The official run of each period before this one, oldest first."""
    official = History.read(workspace).official()
    return [PublishedRun(workspace, run) for name, run in official.items() if name < str(period)]
