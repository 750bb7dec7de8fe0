"""What an unattended run does before and after the close."""

from __future__ import annotations

import time
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from cloture.core.errors import ClotureError, DataError, SettingsError
from cloture.core.period import Period
from cloture.core.text import Text
from cloture.intake.discover import discover
from cloture.intake.extracts import EXTRACTS
from cloture.settings.closing import Settings
from cloture.steps.archive import visible_files
from cloture.store.published import earlier_runs
from cloture.store.workspace import Workspace

_OCCASIONAL = ("reviews",)  # a filled review list comes once, not every month


def period_ended_before(scheduled: datetime, timezone: str) -> Period:
    """The last whole month at the scheduled time, on the company's clock."""
    return Period.of(scheduled.astimezone(ZoneInfo(timezone)).date()).shift(-1)


def wait_for_extracts(
    workspace: Workspace, period: Period, settings: Settings, deadline: datetime
) -> ClotureError | None:
    """Wait until the expected extracts are there and have stopped changing. Past the deadline, return the refusal.

    A run that starts after its deadline still watches files that are all there for one quiet spell.
    """
    if unknown := sorted(set(settings.schedule.expect or ()) - set(EXTRACTS)):
        return SettingsError(
            f"closing.toml, schedule.expect: no extract is named {unknown[0]}. Use: {', '.join(EXTRACTS)}."
        )
    quiet = settings.schedule.quiet_seconds
    seen, since = None, time.monotonic()
    while True:
        missing, files = _look(workspace, period, settings)
        changed = seen is not None and files != seen
        if changed:
            since = time.monotonic()
        seen = files
        if not missing and time.monotonic() - since >= quiet:
            return None
        if (missing or changed) and datetime.now(UTC) > deadline:
            return _late(period, missing)
        time.sleep(min(30, max(quiet / 4, 0.05)))


def _look(workspace: Workspace, period: Period, settings: Settings) -> tuple[list[str], dict[Path, tuple[int, int]]]:
    """What is missing, and the size and time of each file that is there."""
    earlier = earlier_runs(workspace, period)
    inbox, schedule = workspace.root / "inbox" / str(period), settings.schedule
    usual = [name for name in earlier[-1].inputs.extracts if name not in _OCCASIONAL] if earlier else []
    expected = usual if schedule.expect is None else schedule.expect
    try:
        found = discover(
            workspace.root, period, settings.extracts, {run.period: run.inputs.extracts for run in earlier}
        )
        paths = {file for files in found.values() for file in files if isinstance(file, Path)} | {*visible_files(inbox)}
        files = {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in paths}
    except (DataError, OSError) as error:
        return [str(error)], {}
    missing = [name for name in expected if name not in found] if found or expected else ["*"]
    if schedule.ready_file and not (inbox / schedule.ready_file).exists():
        missing.append(schedule.ready_file)
    return missing, files


def _late(period: Period, missing: list[str]) -> DataError:
    what = (
        Text("still missing: {names}", "il manque encore : {names}", names=", ".join(missing))
        if missing
        else Text("files are still being written", "des fichiers sont encore en cours d'écriture")
    )
    return DataError(
        Text(
            "inbox/{period}/ was not complete at the deadline ({what}). Once it is: cloture run --period {period}",
            "inbox/{period}/ était incomplet à l'échéance ({what}). Une fois complet : cloture run --period {period}",
            period=str(period),
            what=what,
        )
    )


def tell_webhook(url: str, news: Mapping[str, Any], attempts: int = 3, pause: float = 2) -> str | None:
    """Post the news. A failure is returned as a warning, without the address, which may hold a secret."""
    import httpx

    for attempt in range(attempts):
        time.sleep(attempt * pause)
        try:
            response = httpx.post(url, json=news, timeout=10)
            if response.is_success:
                return None
            problem = f"status {response.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            problem = type(error).__name__
    return f"The webhook was not told ({problem}). Check schedule.webhook in closing.toml."
