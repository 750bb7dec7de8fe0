"""The headline figures and the findings, in Prefect's UI."""

from __future__ import annotations

import html
import re

from prefect.artifacts import create_table_artifact

from cloture.catalogue import catalogue
from cloture.core.findings import SEVERITIES
from flows.run import HEADLINE, Ending

_MOST = 200


def publish_artifacts(ending: Ending) -> None:
    figures = [
        {"figure": catalogue()[key].label.en, "key": key, "value": value}
        for key in HEADLINE
        if ending.status == "published" and (value := ending.result.value(key)) is not None
    ]
    findings = [
        {"severity": f.severity, "line": _plain(f.line or ""), "code": f.code, "message": _plain(f.message.en)}
        for f in sorted(ending.result.findings, key=lambda finding: SEVERITIES.index(finding.severity))[:_MOST]
    ]
    if figures:
        create_table_artifact(figures, key="headline-figures", description=f"Run {ending.run_id}")
    if findings:
        create_table_artifact(findings, key="findings", description=f"Run {ending.run_id}")


def _plain(text: str) -> str:
    """The UI may read a cell as Markdown: users' text must not become a tag, a link or an image."""
    return re.sub(r"\](?=[(\[])", "] ", html.escape(text, quote=False))
