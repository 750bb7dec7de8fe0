"""Everything that the report and the workbook may show of a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from cloture.core.findings import SEVERITIES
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


def published_tables(result: Result) -> Mapping[str, pd.DataFrame]:
    findings = sorted(result.findings, key=lambda finding: SEVERITIES.index(finding.severity))
    return {
        **{name: table for name, table in result.tables.items() if not name.startswith("_")},
        "findings": pd.DataFrame(
            [finding.to_row() for finding in findings], columns=["code", "severity", "line", "message", "message_fr"]
        ),
        "rules": pd.DataFrame(map(asdict, result.rules), columns=["name", "source", "status", "effective"]),
    }
