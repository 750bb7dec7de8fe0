"""The files of a run's pack, and the workspace's index."""

from __future__ import annotations

import io
import json
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from markupsafe import Markup

from cloture.core.text import Text
from cloture.report.document import report_html, subject_sections
from cloture.report.index import index_html
from cloture.report.pack import Pack
from cloture.report.workbook import name_run, write_offending_rows, write_workbook
from cloture.store.files import write_whole

_LINKS = {
    "workbook.xlsx": Text("Workbook (Excel)", "Classeur (Excel)"),
    "offending_rows.xlsx": Text("Offending rows (Excel)", "Lignes en anomalie (Excel)"),
}


def draft_pack(pack: Pack) -> dict[str, bytes]:
    """The slow part, which equal runs share: the workbooks and the subjects' sections."""
    status, stand_in = pack.manifest["status"], secrets.token_hex()
    pack = replace(pack, manifest={"status": status, "run_id": stand_in})
    subjects = [(name, title.en, title.fr, body) for name, title, body in subject_sections(pack)]
    draft = {"stand-in": stand_in.encode(), "subjects": json.dumps(subjects).encode()}
    if status == "published":
        draft["workbook.xlsx"] = _written(write_workbook, pack)
    if len(pack.result.tables.get("offending_rows", ())):
        draft["offending_rows.xlsx"] = _written(write_offending_rows, pack)
    return draft


def finish_pack(pack: Pack, draft: Mapping[str, bytes]) -> dict[str, bytes]:
    """This run's files: report.html, and the rest of the draft. It reads none of the pack's tables."""
    files, started = dict(draft), datetime.fromisoformat(pack.manifest["started"])
    stand_in, subjects = files.pop("stand-in").decode(), json.loads(files.pop("subjects"))
    links = [(name, words) for name, words in _LINKS.items() if name in files]
    for name, _ in links:
        files[name] = name_run(files[name], stand_in, pack.manifest["run_id"], started)
    sections = [(name, Text(en, fr), Markup(body)) for name, en, fr, body in subjects]
    return {**files, "report.html": report_html(pack, links, sections).encode()}


def write_index(root: Path, runs: Sequence[Mapping[str, Any]]) -> None:
    """Write index.html at the top of the workspace."""
    write_whole(root / "index.html", index_html(root, runs).encode(), durable=False)


def _written(write: Callable[[Pack, BinaryIO], None], pack: Pack) -> bytes:
    file = io.BytesIO()
    write(pack, file)
    return file.getvalue()
