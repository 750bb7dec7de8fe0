"""From a figure, through its tasks, settings and rules, down to the source files."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from typing import Any

from cloture.catalogue import catalogue
from cloture.core.errors import SettingsError
from cloture.core.names import same_name
from cloture.core.results import Figure
from cloture.store.published import PublishedRun


def explain(run: PublishedRun, key: str, line: str | None = None, segment: str | None = None) -> dict[str, Any]:
    """`tasks` starts with the one that made the figure; each names in `after` those it read."""
    figures = _chosen(run, key, line, segment)
    tasks = {task["name"]: task for task in run.manifest["tasks"]}
    lines = {figure.line for figure in figures}
    makers = [name for name, task in tasks.items() if lines & set(task.get("figures", {}).get(key, ()))]
    chain = list(makers)
    for name in chain:  # grows as it is walked
        chain += [parent for parent in tasks.get(name, {}).get("after", ()) if parent not in chain]
    described = catalogue().get(key)
    facts = ("name", "state", "fingerprint", "after", "settings", "rules", "sources")
    return {
        "run_id": run.run_id,
        "period": str(run.period),
        "key": key,
        "about": described.about if described else None,
        "unit": run.units[key],
        "figures": [{"line": f.line, "segment": f.segment, "value": f.value} for f in figures],
        "made_by": makers,
        "tasks": [{fact: tasks[name][fact] for fact in facts} for name in chain if name in tasks],
        "settings_file": run.manifest["inputs"]["settings"],
    }


def flatten(value: Any, place: str = "") -> dict[str, Any]:
    """Nested settings as `a.b[1].c`: value."""
    if isinstance(value, Mapping):
        children = [(f"{place}.{name}".lstrip("."), child) for name, child in value.items()]
    elif isinstance(value, list) and any(isinstance(child, Mapping) for child in value):
        children = [(f"{place}[{number}]", child) for number, child in enumerate(value, 1)]
    else:
        return {place: value}
    return {name: leaf for where, child in children for name, leaf in flatten(child, where).items()}


def _chosen(run: PublishedRun, key: str, line: str | None, segment: str | None) -> list[Figure]:
    """The one figure asked for; or, where the key has no such total, all that the request leaves open."""
    of_key = [figure for figure in run.figures if figure.key == key]
    if not of_key:
        near = difflib.get_close_matches(key, run.units, 3)
        hint = f"Did you mean {' or '.join(near)}?" if near else "`cloture show RUN --figures` lists its figures."
        raise SettingsError(f"Run {run.run_id} has no figure '{key}'. {hint}")
    fitting = [
        figure
        for figure in of_key
        if (line is None or same_name(figure.line or "", line)) and (segment is None or figure.segment == segment)
    ]
    if not fitting:
        lines, segments = ({getattr(f, part) for f in of_key} - {None} for part in ("line", "segment"))
        raise SettingsError(
            f"{key} has no such figure. Its lines: {', '.join(sorted(lines)) or 'none'}. "
            f"Its segments: {', '.join(sorted(segments)) or 'none'}."
        )
    totals = [f for f in fitting if (line or f.line is None) and (segment or f.segment is None)]
    return totals or [f for f in fitting if line or f.line is None] or fitting
