"""What was read and how: the tables, figures and note of one extract."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, Snapshot
from cloture.core.text import Text
from cloture.intake.reader import Reading
from cloture.intake.tally import Tally, total
from cloture.intake.validation.register import OFFENDING_COLUMNS
from cloture.steps.load.records import Records

# The date that puts a record after the valuation date. It stays in the snapshot, and the close leaves it out.
DATED_BY = {"claims": "report_date", "transactions": "date", "policies": "start_date"}

_REASONS = ("filtered", "superseded", "later", "unreadable")
_AS_READ = ("format", "sheet", "encoding", "delimiter", "decimal", "date_order")


def account(name: str, records: Records, kept: Tally, snapshots: Mapping[str, Snapshot]) -> Result:
    """`kept` is counted on the records as written; what was read was counted on the way in."""
    read, aside = records.read, total(records.aside.values())
    findings = records.findings if read.ties_to(kept + aside) else [*records.findings, _untied(name, read, kept, aside)]
    tallies = {"read": read, "kept": kept, "set_aside": aside}
    tallies |= {reason: records.aside.get(reason, Tally()) for reason in _REASONS}
    tables = {
        "offending_rows": _typed([row | {"extract": name} for row in records.offending], OFFENDING_COLUMNS, "row"),
        "files_read": pd.concat([_file_row(name, reading) for reading in records.readings])
        if records.readings
        else None,
        "totals_read": _totals(name, records, tallies),
        "_stated_totals": _stated_totals(records),
    }
    return Result(
        _figures(name, records, kept) if name in DATED_BY else [],
        {title: table for title, table in tables.items() if table is not None},
        findings,
        snapshots=snapshots,
        notes={f"read:{name}": [reading.facts | {"rows": reading.read.rows} for reading in records.readings]},
    )


def _figures(name: str, records: Records, kept: Tally) -> list[Figure]:
    """Without what is dated after the valuation date, which may move no figure: yearly columns may run past it."""
    aside = total(tally for reason, tally in records.aside.items() if reason != "later")
    yearly = any(part.settings.layout == "yearly" for part in records.parts)
    figures = []
    for what, tally in {"read": records.read - records.aside["later"], "kept": kept, "set_aside": aside}.items():
        amounts = {} if yearly else _by_amount(records, tally)
        figures.append(Figure(f"intake.rows_{what}", tally.rows, segment=name))
        figures += [
            Figure(f"intake.amount_{what}", sum_, segment=f"{name}.{column}") for column, sum_ in amounts.items()
        ]
    return figures


def _by_amount(records: Records, tally: Tally) -> dict[str, float]:
    """The columns of each year, or of each age, are added together."""
    groups: dict[str, set[str]] = {}
    for reading in records.readings:
        for bound in (b for b in reading.bound if b.name in reading.read.amounts):
            groups.setdefault(bound.setting, set()).add(bound.name)
    return {group: float(sum(map(tally.amount, sorted(columns)))) for group, columns in groups.items()}


def _totals(name: str, records: Records, tallies: Mapping[str, Tally]) -> pd.DataFrame:
    columns = {what: {"rows": float(tally.rows), **_by_amount(records, tally)} for what, tally in tallies.items()}
    table = pd.DataFrame(columns).rename_axis("counted").reset_index()
    table.insert(0, "extract", name)
    return table


def _stated_totals(records: Records) -> pd.DataFrame | None:
    """For the check `inbox.total_differs`."""
    rows = [
        (reading.upload.name, total.row, total.column, float(total.stated), float(total.found), total.differs)
        for reading in records.readings
        for total in reading.totals
    ]
    return pd.DataFrame(rows, columns=["file", "row", "column", "stated", "found", "differs"]) if rows else None


def _file_row(name: str, reading: Reading) -> pd.DataFrame:
    facts = reading.facts
    row = {
        "extract": name,
        "file": facts["file"],
        **{fact: facts.get(fact) for fact in _AS_READ},
        "delimiter": {"\t": "tab"}.get(facts.get("delimiter", ""), facts.get("delimiter")),
        "header_row": facts["header_row"],
        "rows": reading.read.rows,
        "skipped": ", ".join(f"{kind}: {count}" for kind, count in facts["skipped"].items()) or None,
        "columns": ", ".join(f"{ours} ← {theirs}" for ours, theirs in facts["columns"].items() if ours != theirs)
        or None,
        "settings": ", ".join(facts["set"]) or None,
    }
    return _typed([row], tuple(row), "header_row", "rows")


def _typed(rows: list[dict[str, Any]], columns: Sequence[str], *counts: str) -> pd.DataFrame:
    """Text but for `counts`, even with no rows."""
    return pd.DataFrame({c: pd.array([row[c] for row in rows], "Int64" if c in counts else "str") for c in columns})


def _untied(name: str, read: Tally, kept: Tally, aside: Tally) -> Finding:
    message = Text(
        "{name}: the {read:,} rows read do not equal, in count or in money, the {kept:,} kept and the {aside:,} set "
        "aside. Run again; if it persists, report it as a fault of Cloture.",
        "{name} : les {read:,} lignes lues diffèrent, en nombre ou en montant, des {kept:,} gardées et des {aside:,} "
        "écartées. Relancez ; si cela persiste, signalez-le comme un défaut de Cloture.",
        name=name,
        read=read.rows,
        kept=kept.rows,
        aside=aside.rows,
    )
    return Finding("intake.not_reconciled", message, "error")
