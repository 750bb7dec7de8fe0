"""The documented figure keys, from data/figures. A key that is not there cannot be published."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from cloture.core.results import Figure
from cloture.core.text import Text
from cloture.resources import resource

Unit = Literal["money", "count", "ratio", "factor", "years"]


@dataclass(frozen=True)
class Key:
    """A figure key. A `ratio` is shown as a percentage, a `factor` as a plain number."""

    name: str
    subject: str
    unit: Unit
    label: Text
    about: str


@cache
def catalogue() -> dict[str, Key]:
    keys: dict[str, Key] = {}
    for path in sorted(resource("data", "figures").glob("*.toml")):
        for name, entry in tomllib.loads(path.read_text(encoding="utf-8")).items():
            if name in keys:
                raise ValueError(f"figure key {name} is described twice, the second time in {path.name}")
            keys[name] = Key(name, path.stem, entry["unit"], Text(entry["en"], entry["fr"]), entry["about"])
    return keys


def figure_rows(figures: Iterable[Figure], currency: str = "amount") -> list[dict[str, Any]]:
    """Figures as they are published: `key`, `line`, `segment`, `value`, `unit`."""
    rows: dict[tuple[str, str | None, str | None], dict[str, Any]] = {}
    for figure in figures:
        place = (figure.key, figure.line, figure.segment)
        if place in rows:
            raise ValueError(f"figure {place} was produced twice")
        if figure.key not in catalogue():
            raise ValueError(f"figure key {figure.key} is not described in data/figures")
        unit = catalogue()[figure.key].unit
        rows[place] = {
            "key": figure.key,
            "line": figure.line,
            "segment": figure.segment,
            "value": float(figure.value),
            "unit": currency if unit == "money" else unit,
        }
    return list(rows.values())
