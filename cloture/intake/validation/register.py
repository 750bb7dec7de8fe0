"""The record of the checks that a task runs: each one's outcome, its offending rows, and the effect of waivers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding, Severity
from cloture.core.results import Result
from cloture.core.text import Text
from cloture.intake.limits import ROWS_LISTED
from cloture.intake.spec import Extract
from cloture.intake.validation.checks import Check, listed_checks
from cloture.resources import query
from cloture.settings.validation import Waiver

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

MOST_SET_ASIDE = 1_000_000

_CHECKS = [
    "check",
    "extract",
    "risk",
    "blocks",
    "status",
    "rows",
    "effect",
    "author",
    "reason",
    "message",
    "message_fr",
]
OFFENDING_COLUMNS = ["check", "severity", "extract", "file", "row", "record", "column", "value"]
_EFFECTS = {
    "kept": Text("The rows are kept as they are.", "Les lignes sont conservées telles quelles."),
    "set_aside": Text(
        "The rows are set aside, and count in no figure.", "Les lignes sont écartées de tous les chiffres."
    ),
    "none": Text("The figures stand as they are.", "Les chiffres restent tels quels."),
}


@dataclass(frozen=True)
class Rulings:
    """What closing.toml says of the checks for this period."""

    waivers: Sequence[Waiver] = ()
    blocking: Sequence[str] = ()


@dataclass
class Register:
    rulings: Rulings
    _checks: list[dict[str, Any]] = field(default_factory=list)
    _offending: list[pd.DataFrame] = field(default_factory=list)
    _set_aside: list[pd.DataFrame] = field(default_factory=list)
    _findings: list[Finding] = field(default_factory=list)

    def passed(self, check: Check) -> None:
        self._enter(check, "passed")

    def not_run(self, check: Check) -> None:
        self._enter(check, "not_run")

    def listed(self, connection: DuckDBPyConnection, name: str, applies: bool = True, **parameters: Any) -> None:
        """Run a check of data/checks.toml, if the data hold what it needs."""
        if applies:
            self.query(connection, listed_checks()[name], query(f"checks/{name.replace('.', '/')}"), **parameters)
        else:
            self.not_run(listed_checks()[name])

    def query(self, connection: DuckDBPyConnection, check: Check, sql: str, /, **parameters: Any) -> None:
        """`sql` gives the offending rows: `_file`, `_row`, `record` and `value`."""
        typed = "_file::TEXT AS file, _row::BIGINT AS row, record::TEXT AS record, value::TEXT AS value"
        connection.execute(f"CREATE OR REPLACE TABLE offenders AS SELECT {typed} FROM (\n{sql}\n)", parameters)
        [(count,)] = connection.execute("SELECT count(*) FROM offenders").fetchall()
        if not count:
            self.passed(check)
            return
        rows = connection.execute(f"FROM offenders ORDER BY ALL LIMIT {ROWS_LISTED}").df()
        message = _failure(check, rows.iloc[0], count)
        waiver, remark = self._waiver(check, count)
        severity: Severity = "waived" if waiver else "error" if self._blocks(check) else "warning"
        effect = _effect(check, waiver) if waiver else None
        if waiver and effect:
            remark = _waived(waiver, effect)
        if effect == "set_aside":
            aside = connection.execute("SELECT DISTINCT file, row FROM offenders ORDER BY ALL").df()
            self._set_aside.append(aside.assign(check=check.name, extract=check.extract))
        self._enter(check, severity, count, waiver, effect)
        self._offending.append(
            rows.assign(check=check.name, severity=severity, extract=check.extract, column=check.column)
        )
        self._findings.append(Finding(check.name, _joined(message, remark), severity))

    def result(self) -> Result:
        """The tables `checks`, `offending_rows` and `rows_set_aside`, and a finding for each failed check."""
        tables = {
            "checks": _typed([pd.DataFrame(self._checks, columns=_CHECKS)], _CHECKS, rows="int64", blocks="bool"),
            "offending_rows": _typed(self._offending, OFFENDING_COLUMNS, row="Int64"),
            "rows_set_aside": _typed(self._set_aside, ["check", "extract", "file", "row"], row="Int64"),
        }
        return Result(tables=tables, findings=self._findings)

    def _blocks(self, check: Check) -> bool:
        return check.severity == "error" or check.name in self.rulings.blocking

    def _waiver(self, check: Check, count: int) -> tuple[Waiver | None, Text | None]:
        """The waiver that covers this many rows, or why the one that names the check does not."""
        remark = None
        for waiver in (waiver for waiver in self.rulings.waivers if waiver.check == check.name):
            if waiver.set_aside and check.waived == "nothing":
                raise SettingsError(f"closing.toml: {check.name} is about totals, not rows. Remove its set_aside.")
            limits = [waiver.max_rows or count, MOST_SET_ASIDE if _effect(check, waiver) == "set_aside" else count]
            if count <= min(limits):
                return waiver, None
            remark = Text(
                "Its waiver covers at most {most:,} rows.",
                "Sa dérogation couvre au plus {most:,} lignes.",
                most=min(limits),
            )
        return None, remark

    def _enter(
        self, check: Check, status: str, rows: int = 0, waiver: Waiver | None = None, effect: str | None = None
    ) -> None:
        signed = (waiver.author, waiver.reason) if waiver else (None, None)
        entry = (check.name, check.extract, check.risk, self._blocks(check), status, rows, effect, *signed)
        self._checks.append(dict(zip(_CHECKS, (*entry, check.message.en, check.message.fr), strict=True)))


def record_of(extract: Extract) -> str:
    """SQL for what names a row to its reader: its key, or failing one its first column."""
    public = [name for name in extract.key or [extract.columns[0].name] if not _is_personal(extract, name)]
    return shown(extract, public)


def shown(extract: Extract, columns: Sequence[str]) -> str:
    """SQL for these columns' values as text. A personal one is masked."""
    kinds = {column.name: column.kind for column in extract.columns}
    terms = [
        "'***'" if _is_personal(extract, name) else f'amount("{name}")' if kinds[name] == "money" else f'"{name}"'
        for name in columns
    ]
    return f"nullif(concat_ws(', ', {', '.join(terms)}), '')" if terms else "NULL"


def _is_personal(extract: Extract, name: str) -> bool:
    return any(column.personal for column in extract.columns if column.name == name)


def _effect(check: Check, waiver: Waiver) -> str:
    if check.waived == "nothing":
        return "none"
    return "set_aside" if waiver.set_aside or check.waived == "set_aside" else "kept"


def _waived(waiver: Waiver, effect: str) -> Text:
    return Text(
        "Waived by {author}: {reason}. {effect}",
        "Dérogation de {author} : {reason}. {effect}",
        author=waiver.author,
        reason=waiver.reason.rstrip("."),
        effect=_EFFECTS[effect],
    )


def _failure(check: Check, first: pd.Series, count: int) -> Text:
    file, row, record, value = (None if pd.isna(cell) else cell for cell in first)
    subject = "; ".join(filter(None, [record, f"{check.column} = {value}" if check.column and value else value]))
    others = Text(
        " {count:,} cases in all: offending_rows.xlsx lists {listed:,}.",
        " {count:,} cas en tout : offending_rows.xlsx en liste {listed:,}.",
        count=count,
        listed=min(count, ROWS_LISTED),
    )
    return Text(
        "{file}{row}{subject}: {message}{others}",
        "{file}{row}{subject} : {message}{others}",
        file=file or check.extract,
        row="" if row is None else Text(", row {row}", ", ligne {row}", row=str(int(row))),
        subject=f" ({subject[:300]})" if subject else "",
        message=check.message,
        others=others if count > 1 else "",
    )


def _joined(message: Text, remark: Text | None) -> Text:
    return Text("{a} {b}", "{a} {b}", a=message, b=remark) if remark else message


def _typed(parts: Sequence[pd.DataFrame], columns: list[str], **kinds: str) -> pd.DataFrame:
    values = {name: [value for part in parts for value in part[name].tolist()] for name in columns}
    return pd.DataFrame({name: pd.array(values[name], kinds.get(name, "str")) for name in columns})
