"""The files of a run's pack, and the workspace's index."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from cloture.core.text import Text
from cloture.report.document import report_html
from cloture.report.index import index_html
from cloture.report.pack import Pack
from cloture.report.workbook import write_offending_rows, write_workbook
from cloture.store.files import write_whole


def write_pack(pack: Pack, folder: Path) -> None:
    """Write report.html, workbook.xlsx if the run is published, and offending_rows.xlsx if it has any."""
    files = []
    if pack.manifest["status"] == "published":
        write_workbook(pack, folder / "workbook.xlsx")
        files.append(("workbook.xlsx", Text("Workbook (Excel)", "Classeur (Excel)")))
    if len(pack.result.tables.get("offending_rows", ())):
        write_offending_rows(pack, folder / "offending_rows.xlsx")
        files.append(("offending_rows.xlsx", Text("Offending rows (Excel)", "Lignes en anomalie (Excel)")))
    (folder / "report.html").write_bytes(report_html(pack, files).encode())


def write_index(root: Path, runs: Sequence[Mapping[str, Any]]) -> None:
    """Write index.html at the top of the workspace."""
    write_whole(root / "index.html", index_html(root, runs).encode(), durable=False)
