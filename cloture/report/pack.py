"""Everything that the report and the workbook may show of a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from cloture.core.period import Period
from cloture.core.results import Result
from cloture.settings.closing import Settings


@dataclass(frozen=True, eq=False)
class Pack:
    """A run's figures, tables, findings and rules, with its settings and manifest.

    `earlier` holds the figures of each earlier close's official run, oldest first.
    """

    period: Period
    settings: Settings
    result: Result
    manifest: Mapping[str, Any]
    earlier: Sequence[tuple[Period, Result]] = ()
