"""Great Expectations suites, read as plain data: reading them does not import the library."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, Literal

from cloture.core.errors import SettingsError
from cloture.core.text import Text
from cloture.intake.extracts import EXTRACTS
from cloture.intake.spec import Extract
from cloture.intake.validation import checks
from cloture.intake.validation.checks import RISKS, Check
from cloture.resources import resource

_CONDITION = '{"type": "comparison", "column": {"name": "line"}, "operator": "==", "parameter": "motor"}'
_SEVERITIES: dict[str, Literal["error", "warning"]] = {
    "error": "error",
    "critical": "error",
    "warning": "warning",
    "info": "warning",
}


@dataclass(frozen=True)
class Expectation:
    """`columns` are all those that it reads, its row condition's among them. `place` names it in messages."""

    check: Check
    type: str
    kwargs: Mapping[str, Any]
    columns: tuple[str, ...]
    place: str


def expectations(extract: Extract, own: Mapping[str, bytes]) -> list[Expectation]:
    """Those that follow from the extract's description, its shipped suite, and the workspace's suites by file name."""
    shipped = resource("expectations", f"{extract.name}.json")
    suites = {f"Cloture's {shipped.name}": shipped.read_bytes()} if shipped.is_file() else {}
    found = _implied(extract)
    for file, content in {**suites, **own}.items():
        name, entries = read_suite(file, content)
        for number, entry in enumerate(entries if name == extract.name else (), 1):
            taken = {expectation.check.name for expectation in found} | {*checks.listed_checks(), f"{name}.duplicate"}
            found.append(_expectation(extract, entry, f"{file}, expectation {number}", taken))
    return found


def read_suite(file: str, content: bytes) -> tuple[str, list[Any]]:
    """The extract that a suite is for, by its `name` or else by the file's, and its entries."""
    try:
        suite = json.loads(content)
    except ValueError as error:
        raise SettingsError(f"{file} is not valid JSON: {error}. Mend it, or take it out of expectations/.") from None
    if not isinstance(suite, dict) or not isinstance(suite.get("expectations"), list):
        raise SettingsError(f'{file} is not a suite. Write it as {{"name": "claims", "expectations": [...]}}.')
    for name in (suite.get("name"), PurePosixPath(file).stem):
        if isinstance(name, str) and name in EXTRACTS:
            return name, suite["expectations"]
    raise SettingsError(f'{file} names no extract. Set its "name" to one of: {", ".join(EXTRACTS)}.')


def _implied(extract: Extract) -> list[Expectation]:
    """On its own, a range lets an empty table, an empty column and infinity pass."""

    def expect(check: Check, kind: str, **kwargs: Any) -> Expectation:
        if check.column is None:
            return Expectation(check, kind, kwargs, (), "")
        return Expectation(check, kind, {"column": check.column, **kwargs}, (check.column,), "")

    most = sys.float_info.max
    return [
        expect(checks.not_empty(extract), "expect_table_row_count_to_be_between", min_value=1),
        *(
            expect(checks.of_column(extract, c, "missing"), "expect_column_values_to_not_be_null")
            for c in extract.columns
            if c.required
        ),
        *(
            expect(
                checks.of_column(extract, c, "not_finite"),
                "expect_column_values_to_be_between",
                min_value=-most,
                max_value=most,
            )
            for c in extract.columns
            if c.kind == "number"
        ),
    ]


def _expectation(extract: Extract, entry: Any, place: str, taken: set[str]) -> Expectation:
    if not isinstance(entry, dict) or not isinstance(entry.get("type"), str):
        raise SettingsError(f'{place} has no "type". Add one, such as "expect_column_values_to_be_between".')
    kwargs, meta = entry.get("kwargs") or {}, entry.get("meta") or {}
    if not isinstance(kwargs, dict) or not isinstance(meta, dict):
        raise SettingsError(f'{place}: write "kwargs" and "meta" as objects, between braces.')
    if isinstance(kwargs.get("row_condition"), str):  # pandas would evaluate it as code
        raise SettingsError(f"{place}: write row_condition as an object, such as {_CONDITION}.")
    subjects = _subjects(extract, entry["type"], kwargs, place)
    condition = set(re.findall(r"\w+", json.dumps(kwargs.get("row_condition"))))
    columns = dict.fromkeys([*subjects, *(column.name for column in extract.columns if column.name in condition)])
    severity = _SEVERITIES.get(str(meta.get("severity", entry.get("severity", "error"))))
    risk = str(meta.get("risk", "keying_error"))
    if severity is None or risk not in RISKS:
        raise SettingsError(f'{place}: "severity" is error or warning, and "risk" is one of {", ".join(RISKS)}.')
    name = str(meta.get("check") or _default_name(extract, entry["type"], subjects, taken))
    if name in taken:
        raise SettingsError(f"{place}: a check named '{name}' exists already. Give this one another name.")
    column = ", ".join(subjects) or None
    check = Check(name, extract.name, severity, risk, _message(entry["type"], kwargs, meta), column)
    return Expectation(check, entry["type"], kwargs, tuple(columns), place)


def _subjects(extract: Extract, kind: str, kwargs: Mapping[str, Any], place: str) -> list[str]:
    """The columns that an expectation is about. Great Expectations would only fail on an unknown one, unexplained."""
    if kind.startswith("expect_table_"):
        return []
    listed = kwargs.get("column_list")
    named = [kwargs[key] for key in ("column", "column_A", "column_B") if key in kwargs]
    named += listed if isinstance(listed, list) else []
    known = [column.name for column in extract.columns]
    for name in named:
        if name not in known:
            raise SettingsError(f"{place}: {extract.name} has no column '{name}'. Use one of: {', '.join(known)}.")
    return named


def _default_name(extract: Extract, kind: str, subjects: list[str], taken: set[str]) -> str:
    stem = f"{extract.name}.{'_'.join([*subjects, kind.rpartition('_to_')[2]])}"
    return next(name for n in range(1, len(taken) + 2) if (name := f"{stem}_{n}" if n > 1 else stem) not in taken)


def _message(kind: str, kwargs: Mapping[str, Any], meta: Mapping[str, Any]) -> Text:
    if written := meta.get("en") or meta.get("fr"):
        return Text(str(written), str(meta.get("fr") or written))
    return Text(
        "The rule {kind}({terms}) is not met. Correct the data, or the suite.",
        "La règle {kind}({terms}) n'est pas respectée. Corrigez les données ou la suite.",
        kind=kind,
        terms=", ".join(f"{key}={value}" for key, value in kwargs.items()),
    )
