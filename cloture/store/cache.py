"""Task results by fingerprint. Losing or damaging them costs time, nothing else."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cloture.store.files import write_whole


@dataclass(frozen=True)
class Cache:
    """One that is not `trusted` gives nothing back, and replaces what it held."""

    folder: Path
    trusted: bool = True

    def get(self, fingerprint: str) -> bytes | None:
        if not self.trusted:
            return None
        try:
            stored = (self.folder / fingerprint).read_bytes()
        except OSError:
            return None
        return stored[32:] if stored[:32] == _seal(fingerprint, stored[32:]) else None

    def put(self, fingerprint: str, content: bytes) -> None:
        with suppress(OSError):
            write_whole(self.folder / fingerprint, _seal(fingerprint, content) + content, durable=False)


def _seal(fingerprint: str, content: bytes) -> bytes:
    return hashlib.sha256(fingerprint.encode() + content).digest()
