"""Naming annuitants in messages: by identifier, never by name or birth date."""

from __future__ import annotations

import pandas as pd

from cloture.core.findings import Finding, Severity
from cloture.core.text import Text, first_few

_SHOWN = 10


def about(rows: pd.DataFrame, code: str, what: Text, severity: Severity = "warning") -> list[Finding]:
    """A finding that counts these annuitants and names the first, or none if there are none."""
    if rows.empty:
        return []
    message = Text(
        "{what} Annuitants concerned: {count:,} ({some}).",
        "{what} Rentiers concernés : {count:,} ({some}).",
        what=what,
        count=len(rows),
        some=first_few(rows["annuitant_id"].head(6)),
    )
    return [Finding(f"annuities.{code}", message, severity)]


def refusals(rows: pd.DataFrame, column: str, code: str, what: Text, *, show: bool = False) -> list[Finding]:
    """An error for each of the first rows. The value is given only where `show` asks for it."""
    messages = [
        Text(
            "{file}, row {row}, column {column}{value}, annuitant {id}: {what}",
            "{file}, ligne {row}, colonne {column}{value}, rentier {id} : {what}",
            file=row["_file"],
            row=str(row["_row"]),
            column=column,
            value=f" ('{row[column]}')" if show else "",
            id=row["annuitant_id"],
            what=what,
        )
        for row in rows.head(_SHOWN).to_dict("records")
    ]
    if len(rows) > _SHOWN:
        en, fr = "{more:,} more rows of annuitants: {what}", "{more:,} autres lignes de rentiers : {what}"
        messages.append(Text(en, fr, more=len(rows) - _SHOWN, what=what))
    return [Finding(f"annuities.{code}", message, "error") for message in messages]
