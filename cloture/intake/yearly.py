"""The columns of a file with a row for each claim and, for each year, its payments, recoveries and reserve."""

from __future__ import annotations

import re
from collections.abc import Sequence

from cloture.intake.extracts.claims import CLAIM_HISTORY, CLAIMS
from cloture.intake.headers import Bound, bind, header_key, missing_columns
from cloture.intake.sheet import Sheet
from cloture.intake.spec import Column
from cloture.intake.upload import Upload

AMOUNTS = tuple(column for column in CLAIM_HISTORY.columns if column.kind == "money")

_YEAR = re.compile(r"(?:19|20)\d\d")


def bind_yearly(upload: Upload, sheet: Sheet) -> list[Bound]:
    """The claim's own columns, then one named `paid 2019` and so on for each amount and year."""
    found = {column.name: _years(upload, sheet, column) for column in AMOUNTS}
    lacking = [
        name for name, years in found.items() if not years and (name == "paid" or upload.settings.columns.get(name))
    ]
    if lacking:
        raise missing_columns(upload, sheet, lacking, example='"… {year}"')
    seen = [year for years in found.values() for year in years]
    for name, years in found.items():
        if absent := [year for year in range(min(seen), max(seen) + 1) if years and year not in years]:
            raise upload.refusal(
                "missing_column",
                "it has no column of {name} for {year}. Add it, even empty: each amount needs every year.",
                "il n'a pas de colonne {name} pour {year}. Ajoutez-la, même vide : chaque montant doit couvrir tous "
                "les exercices.",
                row=sheet.header_row or None,
                name=name,
                year=absent[0],
            )
    amounts = [
        Bound(Column(f"{name} {year}", "money", False), position, name)
        for name, years in found.items()
        for year, position in sorted(years.items())
    ]
    return [*bind(upload, sheet, CLAIMS.columns), *amounts]


def years_of(bound: Sequence[Bound]) -> list[int]:
    return [int(b.name[-4:]) for b in bound if b.setting == "paid"]


def _years(upload: Upload, sheet: Sheet, column: Column) -> dict[int, int]:
    given = upload.settings.columns.get(column.name)
    names = (column.name, *column.aliases)
    forms = (
        [given] if given is not None else [form for name in names for form in (f"{name} {{year}}", f"{{year}} {name}")]
    )
    years: dict[int, int] = {}
    for position, header in enumerate(sheet.header):
        for year in _YEAR.findall(header):
            if not any(header_key(header) == header_key(form.replace("{year}", year)) for form in forms):
                continue
            if years.setdefault(int(year), position) != position:
                raise upload.refusal(
                    "ambiguous_column",
                    "two columns could be {name} for {year}. Rename one, or choose. {cure}",
                    "deux colonnes peuvent être {name} pour {year}. Renommez-en une ou choisissez. {cure}",
                    row=sheet.header_row or None,
                    name=column.name,
                    year=year,
                    cure=upload.cure(f"columns.{column.name}", '"… {year}"'),
                )
    return years
