"""Findings and refusals of the pension fund."""

from __future__ import annotations

from typing import Any

import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.text import Text


def warning(code: str, en: str, fr: str, /, **values: Any) -> Finding:
    return Finding(f"life.{code}", _about_the_fund(Text(en, fr, **values)), "warning")


def remark(code: str, en: str, fr: str, /, **values: Any) -> Finding:
    return Finding(f"life.{code}", _about_the_fund(Text(en, fr, **values)), "info")


def refuse(rows: pd.DataFrame, en: str, fr: str, /, **values: Any) -> None:
    """Raise on the first of `rows`, if there is any. The sentences may name its columns."""
    if rows.empty:
        return
    first = {str(name): value for name, value in rows.to_dict("records")[0].items()}
    more = Text(" {n} rows are in that case.", " {n} lignes sont dans ce cas.", n=len(rows)) if len(rows) > 1 else ""
    raise DataError(
        Text(
            "{file}, row {row}: {problem}{more}",
            "{file}, ligne {row} : {problem}{more}",
            file=first["_file"],
            row=first["_row"],
            problem=Text(en, fr, **first | values),
            more=more,
        )
    )


def _about_the_fund(message: Text) -> Text:
    return Text("Pension fund: {message}", "Fonds de retraite : {message}", message=message)
