"""The SQL, suites and data that ship with Cloture."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent


def resource(folder: Literal["sql", "expectations", "data"], *parts: str) -> Path:
    """A shipped file: inside the package in a wheel, beside it in a checkout."""
    root = _PACKAGE if (_PACKAGE / folder).is_dir() else _PACKAGE.parent
    return root.joinpath(folder, *parts)


@cache
def query(name: str) -> str:
    """The text of `sql/<name>.sql`."""
    return resource("sql", f"{name}.sql").read_text(encoding="utf-8")
