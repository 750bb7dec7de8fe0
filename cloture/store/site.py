"""A task's access to the workspace's immutable files, and to DuckDB."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cloture.core.errors import DataError
from cloture.core.results import Snapshot, Source
from cloture.core.sql import OFFLINE
from cloture.store.files import flush, rename, sha256_of

if TYPE_CHECKING:
    import duckdb
    import pandas as pd


@dataclass(frozen=True)
class Site:
    """Where the files are and how much memory DuckDB may take. It is no part of a fingerprint."""

    root: Path
    memory_limit: str = "1GB"

    def path(self, stored: Source | Snapshot) -> Path:
        """An archived file has no suffix: `Source.name` holds the original one."""
        if isinstance(stored, Source):
            return self.root / "record" / "archive" / stored.sha256
        return self.root / "record" / "snapshots" / f"{stored.sha256}.parquet"

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """An empty folder on the workspace's disk, removed afterwards."""
        parent = self.root / ".cloture" / "scratch"
        parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=parent, ignore_cleanup_errors=True) as folder:
            yield Path(folder)

    @contextmanager
    def connect(
        self, snapshots: Mapping[str, Snapshot] | None = None, *, database: Path | str = ":memory:"
    ) -> Iterator[duckdb.DuckDBPyConnection]:
        """A DuckDB that spills to disk and fetches nothing, with a view on each snapshot."""
        import duckdb

        with self.scratch() as spill:
            config = OFFLINE | {"memory_limit": self.memory_limit, "temp_directory": str(spill)}
            with duckdb.connect(database, config=config) as connection:
                connection.execute("SET enable_progress_bar = false")
                for name, snapshot in (snapshots or {}).items():
                    connection.read_parquet(literal_path(self.path(snapshot)), hive_partitioning=False).create_view(
                        name
                    )
                yield connection

    def read(self, snapshot: Snapshot) -> pd.DataFrame:
        """A whole snapshot, with money as floats. For small extracts: query claims and transactions in DuckDB."""
        with self.connect({"snapshot": snapshot}) as connection:
            return connection.table("snapshot").df()

    def archive(self, file: Path, name: str) -> Source:
        """Keep a user's file under its content hash."""
        size = file.stat().st_size
        if self._may_hold(size) and self.holds(source := Source(name, sha256_of(file), size)):
            return source
        with self.scratch() as folder, ThreadPoolExecutor(2) as threads:
            copy = Path(shutil.copyfile(file, folder / "copy"))
            hashes = threads.map(sha256_of, (copy, file))
            flush(copy)
            source = Source(name, next(hashes), copy.stat().st_size)
            if next(hashes) != source.sha256:
                raise DataError(
                    f"{name} changed while it was being read. Wait until it is fully written and run again."
                )
            self._keep(copy, source)
        return source

    def keep_snapshot(self, name: str, parquet: Path, rows: int) -> Snapshot:
        """Move a Parquet file from a scratch folder into the record."""
        with ThreadPoolExecutor(1) as thread:
            sha256 = thread.submit(sha256_of, parquet)
            flush(parquet)
        snapshot = Snapshot(name, sha256.result(), rows)
        if not self.holds(snapshot):
            self._keep(parquet, snapshot)
        return snapshot

    def holds(self, stored: Source | Snapshot) -> bool:
        """Whether the file is there, unaltered."""
        path = self.path(stored)
        return path.is_file() and sha256_of(path) == stored.sha256

    def _may_hold(self, size: int) -> bool:
        """Whether an archived file has this size. If none has, the new one need not be hashed before it is copied."""
        return any(path.stat().st_size == size for path in (self.root / "record" / "archive").glob("*"))

    def _keep(self, file: Path, stored: Source | Snapshot) -> None:
        self.path(stored).parent.mkdir(parents=True, exist_ok=True)
        rename(file, self.path(stored))


def literal_path(path: Path) -> str:
    """A path for DuckDB's readers, which take `*`, `?` and `[` for patterns."""
    return "".join(f"[{character}]" if character in "*?[" else character for character in path.as_posix())
