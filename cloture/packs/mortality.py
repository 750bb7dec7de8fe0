"""Life tables from data/mortality, and the workspace's own from rules/mortality."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import cast, get_args

from cloture.annuities.mortality import LifeTable
from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.results import Source
from cloture.core.rules import Status
from cloture.core.text import Text
from cloture.resources import resource
from cloture.store.site import Site

OWN_FOLDER = "rules/mortality"

_HEADERS = {"age": "age", "x": "age", "lx": "lx", "survivors": "lx", "survivants": "lx", "qx": "qx", "q": "qx"}
_CUT_SHORT = 0.01  # the share of lives still there at the last age, above which a table looks cut short


def life_table(
    name: str, site: Site | None = None, own: Sequence[Source] = (), setting: str | None = None
) -> LifeTable:
    """A table by name, whatever its case and spacing. `own` is `close.own_files(OWN_FOLDER)`."""
    files = [(path.name, path) for path in sorted(resource("data", "mortality").glob("*.csv"))]
    files += [(source.name, site.path(source)) for source in own if site and source.name.lower().endswith(".csv")]
    found = [(label, path) for label, path in files if fold(PurePosixPath(label).stem) == fold(name)]
    if not found:
        place = f"closing.toml, {setting}: there" if setting else "There"
        known = ", ".join(PurePosixPath(label).stem for label, _ in files)
        raise SettingsError(f"{place} is no mortality table '{name}'. Use one of {known}, or add it to {OWN_FOLDER}/.")
    if len(found) > 1:
        raise SettingsError(f"{found[-1][0]} has the name of another mortality table. Rename the file.")
    return _read(*found[0])


def table_findings(table: LifeTable, subject: str) -> list[Finding]:
    """A warning if closing the table at its last age ends more than a few lives."""
    share = float(table.lx[-1] / table.lx[0])
    if share <= _CUT_SHORT:
        return []
    message = Text(
        "Mortality table {name} stops at age {age} with {share:.1%} of its lives left. They are taken to die within "
        "the year, which understates annuities. Extend the table.",
        "La table de mortalité {name} s'arrête à {age} ans avec {share:.1%} de survivants. Ils sont supposés décéder "
        "dans l'année, ce qui sous-estime les rentes. Prolongez la table.",
        name=table.name,
        age=table.last_age,
        share=share,
    )
    return [Finding(f"{subject}.table_cut_short", message)]


def _read(label: str, path: Path) -> LifeTable:
    text = _decode(path.read_bytes())
    notes = dict(re.findall(r"(?m)^#\s*(source|status)\s*:\s*(.*?)[\s;,]*$", text))
    if notes.get("status", "house") not in get_args(Status):
        raise SettingsError(f"{label}: the status is '{notes['status']}'. Use one of {', '.join(get_args(Status))}.")
    measure, first_age, values = _columns(label, text)
    build = LifeTable.from_survivors if measure == "lx" else LifeTable.from_rates
    table = build(PurePosixPath(label).stem, first_age, values)
    return replace(table, source=notes.get("source", label), status=cast(Status, notes.get("status", "house")))


def _decode(content: bytes) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def _columns(label: str, text: str) -> tuple[str, int, list[float]]:
    """Which of `lx` and `qx` the file gives, its first age, and the values."""
    lines = [(n, line) for n, line in enumerate(text.splitlines(), 1) if line.strip(" \t;,") and line[:2] != "# "]
    top, separator, header = _header(label, [line for _, line in lines])
    measure = "lx" if "lx" in header else "qx"
    ages: list[float] = []
    values: list[float] = []
    for n, line in lines[top + 1 :]:
        place, cells = f"{label}, row {n}", _cells(line, separator)
        if len(cells) != len(header):
            raise SettingsError(f"{place} has {len(cells)} cells and the header {len(header)}. Mend that row.")
        age = _number(cells[header.index("age")], separator, f"{place}, column age")
        if not (age == ages[-1] + 1 if ages else age.is_integer() and 0 <= age <= 130):
            raise SettingsError(f"{place}, column age: {age:g} is out of place. Give each whole age once, in order.")
        ages.append(age)
        values.append(_number(cells[header.index(measure)], separator, f"{place}, column {measure}"))
    return measure, int(ages[0]), values


def _header(label: str, lines: Sequence[str]) -> tuple[int, str, list[str | None]]:
    """The header's place among the lines, its separator, and our name for each column. Titles may stand above it."""
    for top, line in enumerate(lines[:-1]):
        separator = next((mark for mark in ";\t" if mark in line), ",")
        header = [_HEADERS.get(fold(cell)) for cell in _cells(line, separator)]
        if header.count("age") == 1 and header.count("lx" if "lx" in header else "qx") == 1:
            return top, separator, header
    raise SettingsError(f"{label} needs a column 'age', a column 'lx' or 'qx', and a row for each age.")


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator))


def _number(cell: str, separator: str, place: str) -> float:
    written = "".join(cell.split())
    try:
        return float(written if separator == "," else written.replace(",", "."))
    except ValueError:
        raise SettingsError(f"{place}: '{cell}' is not a number. Mend that cell.") from None
