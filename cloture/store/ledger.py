"""The append-only, hash-chained ledger: one JSON object a line in record/ledger.jsonl.

Each entry holds the hash of the one before. record/head.json repeats the last hash, so that a lost tail shows.
"""

from __future__ import annotations

import getpass
import json
import os
import platform
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from cloture.core.errors import ClotureError
from cloture.store.files import canonical, digest, write_whole
from cloture.store.workspace import FORMAT, Workspace, require_known_format

Entry = dict[str, Any]


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


def entry_hash(entry: Entry) -> str:
    return digest({name: value for name, value in entry.items() if name != "hash"})


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


@dataclass(frozen=True)
class Ledger:
    workspace: Workspace

    @property
    def path(self) -> Path:
        return self.workspace.record / "ledger.jsonl"

    @property
    def head_path(self) -> Path:
        return self.workspace.record / "head.json"

    def entries(self) -> list[Entry]:
        """Every whole entry. It needs no lock: a line still being written is not an entry yet."""
        entries, problems = self.audit()
        if problems:
            raise ClotureError(
                f"The ledger is damaged: {problems[0]}. Run `cloture verify`, and restore record/ from a backup."
            )
        return entries

    def audit(self) -> tuple[list[Entry], list[str]]:
        """The entries that can be read, and every break in the chain."""
        head = self.head_path.read_bytes() if self.head_path.is_file() else None  # first: the ledger only grows
        lines = self.path.read_bytes().split(b"\n")[:-1] if self.path.is_file() else []
        entries: list[Entry] = []
        problems = []
        for number, line in enumerate(lines, 1):
            if not _is_whole(line):
                problems.append(f"line {number} of record/ledger.jsonl was altered")
                continue
            entry = json.loads(line)
            require_known_format(entry["format"], f"Line {number} of the ledger")
            last: Entry = entries[-1] if entries else {"hash": None, "sequence": 0}
            if (entry["previous"], entry["sequence"]) != (last["hash"], last["sequence"] + 1):
                problems.append(f"entries are missing or out of order before line {number} of record/ledger.jsonl")
            entries.append(entry)
        # A crash between the two writes of `append` leaves the head one entry behind.
        if head not in [head_of(entry) for entry in entries[-2:]] and (head is not None or len(entries) > 1):
            self._check_head(head, entries, problems)
        return entries, problems

    def _check_head(self, head: bytes | None, entries: list[Entry], problems: list[str]) -> None:
        moved_on = self.head_path.is_file() and self.head_path.read_bytes() != head  # a run wrote while we read
        if not (moved_on and head in [None, *map(head_of, entries)]):
            problems.append(
                "record/head.json does not match the end of the ledger: one of them lost or changed entries"
            )

    def append(self, event: str, **facts: Any) -> Entry:
        """Add an entry. The caller holds the workspace's lock."""
        entries = self.entries()
        if entries:
            write_whole(self.head_path, head_of(entries[-1]))
        entry = {
            **facts,
            "format": FORMAT,
            "sequence": len(entries) + 1,
            "previous": entries[-1]["hash"] if entries else None,
            "event": event,
            "time": now(),
            "user": _user(),
            "host": platform.node(),
        }
        entry["hash"] = entry_hash(entry)
        self.path.touch()
        with self.path.open("r+b") as file:
            file.seek(file.read().rfind(b"\n") + 1)  # a crash can leave half a line, which never was an entry
            file.truncate()
            file.write(canonical(entry) + b"\n")
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # the entry stands, and the next one brings the head level first
            write_whole(self.head_path, head_of(entry))
        return entry


def head_of(entry: Entry) -> bytes:
    return canonical({"sequence": entry["sequence"], "hash": entry["hash"]})


@cache  # a run reads the ledger several times
def _is_whole(line: bytes) -> bool:
    try:
        entry = json.loads(line)
        whole = entry["hash"] == entry_hash(entry) and canonical(entry) == line
        return whole and {"format", "sequence", "previous", "event"} <= entry.keys()
    except (ValueError, KeyError, TypeError):
        return False
