"""Hashing and all-or-nothing writes."""

from __future__ import annotations

import hashlib
import json
import os
import time
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def canonical(value: Any) -> bytes:
    """The one JSON spelling of a value, for hashing."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()


def digest(value: Any) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()


def flush(path: Path) -> None:
    """Force a written file to the disk, so that a power cut cannot leave its name without its content."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def rename(draft: Path, path: Path) -> None:
    """On Windows, a reader or an antivirus that has either file open makes this fail for a moment."""
    for pause in (0.05, 0.2, 1, 2):
        try:
            draft.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(path)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Fill a new folder, and force it to the disk."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    for name in files:
        flush(folder / name)


def write_whole(path: Path, content: bytes, *, durable: bool = True) -> None:
    """Write a file so that readers see the old content or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_bytes(content)
        if durable:
            flush(draft)
        rename(draft, path)
    finally:
        draft.unlink(missing_ok=True)
