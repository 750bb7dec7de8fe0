"""One zip with a run and all that is needed to verify and replay it elsewhere."""

from __future__ import annotations

import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cloture.audit.signoff import require_whole
from cloture.core.errors import ClotureError, SettingsError
from cloture.store.files import canonical
from cloture.store.history import History
from cloture.store.ledger import Ledger, head_of
from cloture.store.published import PublishedRun
from cloture.store.workspace import FORMAT, Workspace

_GUIDE = """\
Run {run_id} of Cloture {version}: the close of {period}.

Report:  {folder}/report.html
Verify:  cloture verify -w THIS.zip [--digest THE_DIGEST_OF_THE_SIGN_OFF]
Replay:  cloture replay {run_id} -w THIS.zip
Without Cloture, once unzipped: sha256sum -c SHA256SUMS

The manifest gives the original name of each file in record/archive/.
These are the extracts as they were sent: they may hold personal data.
"""


def export(workspace: Workspace, name: str, target: Path | None = None) -> Path:
    """The zip is a read-only workspace: the whole ledger, this run, and what it read of earlier closes."""
    entries = Ledger(workspace).entries()
    history = History.of(entries)
    run = PublishedRun(workspace, history.find(name)).run
    target = target or workspace.root / "exports" / f"{run['period']}-{run['run_id']}.zip"
    if target.is_dir():
        raise SettingsError(f"{target} is a folder. Give the name of the zip: --output FILE.zip")
    if target.exists() and target.parent != workspace.root / "exports":
        raise SettingsError(f"{target} already exists, and was left as it is. Give another name with --output.")
    files = require_whole(workspace, history, run)
    notes = {
        "record/format.json": canonical({"format": FORMAT}),
        "record/export.json": canonical({"format": FORMAT, "run_id": run["run_id"]}),
        "record/ledger.jsonl": b"".join(canonical(entry) + b"\n" for entry in entries),
        "record/head.json": head_of(entries[-1]),
        "SHA256SUMS": "".join(f"{sha256}  {path}\n" for path, sha256 in files.items()).encode(),
        "README.txt": _GUIDE.format(**run, version=run["versions"]["cloture"]).encode(),
    }
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        with zipfile.ZipFile(
            Path(folder) / "draft", "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
        ) as bundle:
            for path, content in notes.items():
                bundle.writestr(path, content)
            for path in files:
                bundle.write(workspace.root / path, path)
        (Path(folder) / "draft").replace(target)
    return target


@contextmanager
def opened(place: Path) -> Iterator[Workspace]:
    """A workspace, or an export unpacked in a temporary folder."""
    if not place.is_file():
        yield Workspace.open(place)
        return
    with tempfile.TemporaryDirectory() as folder:
        try:
            with zipfile.ZipFile(place) as bundle:
                bundle.getinfo("record/export.json")
                bundle.extractall(folder)
        except (zipfile.BadZipFile, KeyError, zlib.error, EOFError):
            raise ClotureError(f"{place} is not a whole export of Cloture. Ask for it again.") from None
        yield Workspace.open(folder)
