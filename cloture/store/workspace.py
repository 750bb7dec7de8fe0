"""A workspace's folders, its format version and its lock."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cloture.core.errors import BusyError, ClotureError, SettingsError
from cloture.store.files import canonical, write_whole

FORMAT = 1


def require_known_format(version: object, what: str) -> None:
    if not isinstance(version, int) or version > FORMAT:
        raise SettingsError(
            f"{what} is in format {version}, and this Cloture reads formats up to {FORMAT}. "
            "Upgrade Cloture. Nothing was changed."
        )


@dataclass(frozen=True)
class Workspace:
    """`record/` and `published/` are the record. `.cloture/` holds only what can be made again."""

    root: Path

    @classmethod
    def open(cls, folder: Path | str) -> Workspace:
        workspace = cls(Path(folder).expanduser().resolve())
        marker = workspace.record / "format.json"
        if marker.is_file():
            try:
                version = json.loads(marker.read_bytes())["format"]
            except (ValueError, KeyError, TypeError):
                raise ClotureError(f"{marker} is damaged. Restore it from a backup.") from None
            require_known_format(version, f"The workspace {folder}")
        elif not workspace.settings_file.is_file():
            raise SettingsError(
                f"There is no closing.toml in {workspace.root}. "
                "Name the workspace with -w DIR, or make one with `cloture init DIR`."
            )
        return workspace

    @property
    def settings_file(self) -> Path:
        return self.root / "closing.toml"

    @property
    def record(self) -> Path:
        return self.root / "record"

    @property
    def private(self) -> Path:
        return self.root / ".cloture"

    @property
    def export_marker(self) -> Path:
        return self.record / "export.json"

    def relative(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """One writer at a time. The system frees the lock when its process dies; the same thread may nest it."""
        from filelock import FileLock, Timeout

        if self.export_marker.exists():
            raise SettingsError(f"{self.root} is an export: it can be read, verified and replayed, but not changed.")
        self.private.mkdir(exist_ok=True)
        lock = FileLock(self.private / "lock", timeout=0, is_singleton=True)
        try:
            lock.acquire()
        except Timeout:
            raise BusyError(
                f"The workspace {self.root} is busy with another run. Wait for it to end: `cloture history` shows it."
            ) from None
        try:
            if not (self.record / "format.json").exists():
                write_whole(self.record / "format.json", canonical({"format": FORMAT}))
            yield
        finally:
            lock.release()
