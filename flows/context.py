"""A close in progress: what subjects read, and how they run tasks."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from pydantic import BaseModel

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.names import same_name
from cloture.core.period import Period
from cloture.core.results import Result, Snapshot, Source, merge
from cloture.core.text import Text
from cloture.settings.closing import Settings
from cloture.store.cache import Cache
from cloture.store.codec import decode
from cloture.store.fingerprint import describe, input_digest, lineage, result_digest, versions
from cloture.store.inputs import Inputs
from cloture.store.ledger import now
from cloture.store.published import PublishedRun
from cloture.store.site import Site
from flows.engine import Engine
from tasks.step import Call, Step

TaskRecord = dict[str, Any]

_SHOWN = 20


class RefusedError(DataError):
    """The run has findings of severity `error`."""


@dataclass
class Close:
    """Every task's result is published. `results` holds, by subject, what later subjects may read."""

    period: Period
    settings: Settings
    site: Site
    engine: Engine
    inputs: Inputs
    cache: Cache | None = None
    earlier: Sequence[PublishedRun] = ()
    progress: Callable[[TaskRecord], None] = lambda task: None
    snapshots: dict[str, Snapshot] = field(default_factory=dict)
    results: dict[str, Result] = field(default_factory=dict)
    tasks: dict[str, TaskRecord] = field(default_factory=dict)
    skipped: dict[str, Text] = field(default_factory=dict)
    _outputs: list[Result] = field(default_factory=list)
    _made: dict[str, set[object]] = field(default_factory=dict)

    @property
    def previous(self) -> PublishedRun | None:
        """The official run of the latest earlier period."""
        return self.earlier[-1] if self.earlier else None

    def same_unit(self, run: PublishedRun) -> bool:
        """Whether an earlier run's amounts can be set beside today's."""
        today = self.settings.company
        return same_name(today.currency, run.run["currency"]) and today.amounts_in == run.run["amounts_in"]

    def own_files(self, folder: str) -> tuple[Source, ...]:
        """The workspace's own files under `folder`, such as `rules/mortality`."""
        return tuple(source for source in self.inputs.own if source.name.startswith(f"{folder}/"))

    def run(self, step: Step, /, **inputs: Any) -> Result:
        """Run one task, or reuse its result."""
        return self.map(step, {"": inputs})[""]

    def map(self, step: Step, jobs: Mapping[str, Mapping[str, Any]]) -> dict[str, Result]:
        """Run a task for each label side by side, on the cluster if there is one. All of them end before any fails."""
        calls = {label: self._plan(step, label, inputs) for label, inputs in jobs.items()}
        results = {label: result for label, call in calls.items() if (result := self._reuse(call)) is not None}
        due = {label: call for label, call in calls.items() if label not in results}
        errors = []
        for (label, call), outcome in zip(due.items(), self.engine.perform(list(due.values())), strict=True):
            if isinstance(outcome, Exception):
                self._end(call, state="failed", error=str(outcome))
                errors.append(outcome)
            else:
                results[label] = self._accept(call, *outcome)
        self._outputs += [results[label] for label in calls if label in results]
        self._raise(errors)
        return {label: results[label] for label in calls}

    def reuse_all(self, tasks: Sequence[TaskRecord], outcome: Result) -> None:
        """Take over the tasks of an equal run, and what they returned."""
        self._outputs = [outcome]
        for task in tasks:
            self.tasks[task["name"]] = {**task, "state": "reused", "started": now(), "seconds": 0.0}
            self.engine.note_reuse(task["name"])
            self.progress(self.tasks[task["name"]])

    def skip(self, subject: str, why: Text) -> None:
        """Leave a subject out. The report says so."""
        self.skipped[subject] = why

    def note(self, finding: Finding) -> None:
        """Add a finding that no task raised."""
        self._outputs.append(Result(findings=[finding]))

    def stop_on_errors(self) -> None:
        errors = [finding for result in self._outputs for finding in result.findings if finding.severity == "error"]
        if errors:
            listed = "".join(f"\n  - {finding.message} [{finding.code}]" for finding in errors[:_SHOWN])
            more = f"\n  … and {len(errors) - _SHOWN} more, in the report." if len(errors) > _SHOWN else ""
            raise RefusedError(f"The data for {self.period} are refused:{listed}{more}")

    def outcome(self) -> Result:
        """All that the tasks have returned so far."""
        return merge(self._outputs)

    def _plan(self, step: Step, label: str, inputs: Mapping[str, Any]) -> Call:
        name = f"{step.title}: {label}" if label else step.title
        if name in self.tasks:
            raise ValueError(f"two tasks are named {name!r}")
        record: TaskRecord = {"name": name, "state": "pending", "started": now(), "seconds": 0.0, "fingerprint": None}
        self.tasks[name] = record
        if not step.reusable:
            return Call(step, name, inputs)
        described = {argument: describe(value) for argument, value in inputs.items()}
        found = list(lineage(inputs))
        record.update(
            fingerprint=input_digest([name, versions(), described]),
            inputs={argument: input_digest(value) for argument, value in described.items() if value is not None},
            settings={argument: described[argument] for argument, value in inputs.items() if _is_setting(value)},
            after=list(dict.fromkeys(maker for item in found for maker in self._makers(item))),
            sources=[asdict(item) for item in dict.fromkeys(item for item in found if isinstance(item, Source))],
        )
        return Call(step, name, inputs, tuple(record["after"]))

    def _makers(self, item: Result | Snapshot | Source) -> list[str]:
        """The tasks whose output is in this input. A selection keeps the names of producers that it left out."""
        if not isinstance(item, Result):
            return [name for name, made in self._made.items() if item in made]
        held = _contents(item)
        return [name for name in item.producers if name not in self._made or self._made[name] & held]

    def _reuse(self, call: Call) -> Result | None:
        content = self.cache.get(self.tasks[call.name]["fingerprint"]) if self.cache and call.step.reusable else None
        if content is None:
            return None
        result = decode(content, call.name)
        if not all(self.site.holds(snapshot) for snapshot in result.snapshots.values()):
            return None
        self.engine.note_reuse(call.name)
        return self._register(call, result, state="reused")

    def _accept(self, call: Call, content: bytes, seconds: float) -> Result:
        if self.cache and call.step.reusable:
            self.cache.put(self.tasks[call.name]["fingerprint"], content)
        state = "computed" if call.step.reusable else "ran"
        return self._register(call, decode(content, call.name), state=state, seconds=round(seconds, 3))

    def _register(self, call: Call, result: Result, **facts: Any) -> Result:
        self._made[call.name] = _contents(result)
        keys: dict[str, list[str | None]] = {}
        for key, line in dict.fromkeys((figure.key, figure.line) for figure in result.figures):
            keys.setdefault(key, []).append(line)
        rules = [asdict(rule) for rule in result.rules]
        self._end(call, output=result_digest(result), figures=keys, tables=list(result.tables), rules=rules, **facts)
        return result

    def _end(self, call: Call, **facts: Any) -> None:
        self.tasks[call.name].update(facts)
        self.progress(self.tasks[call.name])

    def _raise(self, errors: Sequence[Exception]) -> None:
        """Bad data from several tasks is reported in one pass; any other error comes first."""
        for error in errors:
            if not isinstance(error, DataError):
                raise error
            self.note(Finding("data.refused", error.text, "error"))
        if errors:
            self.stop_on_errors()


def _contents(result: Result) -> set[object]:
    """Its snapshots, and its figure keys and tables by line."""
    lines = {
        (name, line)
        for name, table in result.tables.items()
        for line in (table["line"].fillna("").unique() if len(table) and "line" in list(table) else [None])
    }
    return {*result.snapshots.values(), *((figure.key, figure.line) for figure in result.figures), *lines}


def _is_setting(value: Any) -> bool:
    """Whether an input is small and readable enough to be copied to the manifest, for `explain`."""
    if isinstance(value, Mapping | list | tuple):
        return bool(value) and all(map(_is_setting, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, BaseModel | Period | str | int | float)
