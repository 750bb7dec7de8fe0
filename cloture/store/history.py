"""The runs and sign-offs that the ledger tells of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from cloture.core.errors import BusyError, SettingsError
from cloture.store.ledger import Entry, Ledger
from cloture.store.workspace import Workspace

Run = dict[str, Any]

_SUMMARY = (
    "run_id",
    "period",
    "status",
    "started",
    "finished",
    "user",
    "reason",
    "folder",
    "computed",
    "reused",
    "company",
    "currency",
    "language",
    "amounts_in",
    "error",
)


@dataclass
class History:
    """`runs` by identifier, oldest first. `signed` holds the sign-off in force for each period.

    A run's status is `running`, `published`, `refused` (data), `failed`, `blocked` (signed off) or `interrupted`.
    """

    runs: dict[str, Run] = field(default_factory=dict)
    signed: dict[str, Entry] = field(default_factory=dict)

    @classmethod
    def read(cls, workspace: Workspace) -> History:
        return cls.of(Ledger(workspace).entries())

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> History:
        history = cls()
        for entry in entries:
            match entry["event"]:
                case "started":
                    opening = {"status": "running", "started": entry["time"], "user": entry["user"]}
                    history.runs[entry["run"]["run_id"]] = {**opening, "host": entry["host"], **entry["run"]}
                case "finished" if entry["run"]["run_id"] in history.runs:
                    history.runs[entry["run"]["run_id"]].update(entry["run"], finished=entry["time"])
                case "signed_off":
                    history.signed[entry["period"]] = entry
                case "reopened":
                    history.signed.pop(entry["period"], None)
        return history

    def official(self) -> dict[str, Run]:
        """For each period, oldest first: the signed-off run, or else the last one published."""
        latest = {run["period"]: run for run in self.runs.values() if run["status"] == "published"}
        signed = {period: self.runs[entry["run_id"]] for period, entry in self.signed.items()}
        return dict(sorted((latest | signed).items()))

    def stale(self) -> list[Run]:
        """Official runs whose opening figures came from a run that has since been replaced."""
        runs = list(self.official().values())
        return [run for last, run in pairwise(runs) if run["earlier_runs"][-1:] != [last["run_id"]]]

    def advice(self, stale: Run) -> str:
        cure = f"{'Reopen and run' if stale['period'] in self.signed else 'Run'} {stale['period']} again"
        return f"Run {stale['run_id']} opens from a run that is no longer official. {cure}."

    def require_open(self, period: str) -> None:
        if signed := self.signed.get(period):
            raise BusyError(
                f"{period} was signed off by {signed['by'] or signed['user']} on {signed['time'][:10]} "
                f"(run {signed['run_id']}). To change it: cloture reopen --period {period} --reason TEXT"
            )

    def find(self, name: str) -> Run:
        """A run by its identifier or a unique end or start of it; a period for its official run; or `latest`.

        `latest` is the official run of the latest period.
        """
        official = self.official()
        if name in official:
            return official[name]
        if name == "latest" and official:
            return official[max(official)]
        matches = [run for key, run in self.runs.items() if name and (key.startswith(name) or key.endswith(name))]
        if len(matches) != 1:
            problem = f"{len(matches)} runs match" if matches else "No run matches"
            raise SettingsError(f"{problem} '{name}'. `cloture history` lists the runs.")
        return matches[0]

    def summaries(self) -> list[dict[str, Any]]:
        """A short row for each run."""
        official = {run["run_id"] for run in self.official().values()}
        signed = {entry["run_id"] for entry in self.signed.values()}
        stale = {run["run_id"] for run in self.stale()}
        return [
            {name: run.get(name) for name in _SUMMARY}
            | {
                "official": key in official,
                "signed_off": key in signed,
                "stale": key in stale,
                "headline": run.get("headline", {}),
            }
            for key, run in self.runs.items()
        ]
