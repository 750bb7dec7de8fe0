"""What every use of DuckDB shares."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

# Without these, DuckDB fetches an extension from the network when a query names one.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def identifiers(names: Iterable[str]) -> str:
    return ", ".join(map(identifier, names))
