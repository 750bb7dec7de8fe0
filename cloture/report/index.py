"""index.html: the workspace's periods and runs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from cloture.catalogue import catalogue
from cloture.core.period import Period
from cloture.core.text import Text
from cloture.report.formats import Style
from cloture.report.render import page
from cloture.report.summary import HEADLINE

Run = Mapping[str, Any]

_STATUS = {
    "signed_off": (Text("Signed off", "Validé"), "good"),
    "published": (Text("Published", "Publié"), "good"),
    "superseded": (Text("Not the official run", "Non retenu"), "info"),
    "refused": (Text("Refused", "Refusé"), "error"),
    "failed": (Text("Failed", "En échec"), "error"),
    "blocked": (Text("Blocked", "Bloqué"), "warning"),
    "interrupted": (Text("Interrupted", "Interrompu"), "warning"),
    "running": (Text("Running", "En cours"), "info"),
}
_FILES = {
    "report.html": Text("Report", "Rapport"),
    "workbook.xlsx": Text("Workbook", "Classeur"),
    "offending_rows.xlsx": Text("Offending rows", "Anomalies"),
}


def index_html(root: Path, runs: Sequence[Run]) -> str:
    """`runs` are oldest first. The page speaks the language of the last one whose settings could be read."""
    latest = next((run for run in reversed(runs) if run.get("company")), {})
    style = _style(latest)
    keys = [catalogue()[key] for key in HEADLINE if any(key in run.get("headline", {}) for run in runs)][:4]
    periods = []
    for period in sorted({run["period"] for run in runs}, reverse=True):
        own = [run for run in reversed(runs) if run["period"] == period]
        official = next((run for run in own if run["official"]), own[0])
        values = official.get("headline", {})
        periods.append(
            {
                "name": style.day(Period.parse(period).end, "LLLL y").capitalize(),
                "official": _row(root, official),
                "unit": _style(official).money_unit(),
                "figures": [style.number(values.get(key.name), key.unit) for key in keys],
                "runs": [_row(root, run) for run in own],
            }
        )
    company = latest.get("company", "Cloture")
    return page("index.html", style, footer=company, title=company, keys=keys, periods=periods)


def _style(run: Run) -> Style:
    return Style(run.get("language") or "en", run.get("currency") or "", run.get("amounts_in") or 1)


def _row(root: Path, run: Run) -> dict[str, Any]:
    status = "superseded" if run["status"] == "published" and not run["official"] else run["status"]
    word, tone = _STATUS["signed_off" if run["signed_off"] else status]
    files = {f"{run['folder']}/{name}": label for name, label in _FILES.items()} if run.get("folder") else {}
    links = [(quote(path), label) for path, label in files.items() if (root / path).is_file()]
    return {
        **run,
        "word": word,
        "tone": tone,
        "links": links,
        "error": (run.get("error") or "").partition("\n")[0] * (not links),
    }
