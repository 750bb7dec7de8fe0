"""Which column of a file is which of ours. Columns are bound by name, never by position."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from cloture.core.names import fold
from cloture.core.text import Text
from cloture.intake.sheet import HeaderScore, Sheet
from cloture.intake.spec import Column, Extract
from cloture.intake.upload import UnreadableError, Upload, shown

_HEADERS_SHOWN = 30
_CURRENCY_NOTES = tuple(
    form.format(code)
    for form in ("({})", "(en{})", "en{}")
    for code in ("mad", "dh", "dhs", "dirhams", "fcfa", "xof", "xaf", "eur", "€")
)


@dataclass(frozen=True)
class Bound:
    """One of our columns, at a `position` in the file or else at none. Settings know it by the name `setting`."""

    column: Column
    position: int | None
    setting: str

    @property
    def name(self) -> str:
        return self.column.name


Binder = Callable[[Sheet], Sequence[Bound]]


@lru_cache(maxsize=8192)
def header_key(header: str) -> str:
    """A header without case, spacing and accents, nor a currency at its end."""
    key = fold(header[:200]).rstrip(":*")
    return next((key.removesuffix(note) for note in _CURRENCY_NOTES if key.endswith(note)), key)


def names_of(upload: Upload, column: Column) -> tuple[str, ...]:
    """The headers that may stand for a column, its own name first."""
    if column.name in upload.settings.constants:
        return ()
    given = upload.settings.columns.get(column.name)
    return (column.name, *column.aliases) if given is None else (given,) * bool(given)


def scorer(upload: Upload, extract: Extract) -> HeaderScore:
    """Rates a row by the number of columns that it names."""
    known = {header_key(name): column.name for column in extract.columns for name in names_of(upload, column)}
    return lambda row: len({known[key] for cell in row if (key := header_key(cell)) in known})


def bind(upload: Upload, sheet: Sheet, columns: Sequence[Column]) -> list[Bound]:
    """Every missing column is reported at once."""
    keys = [header_key(cell) for cell in sheet.header]
    claimed = {header_key(name) for name in (*upload.settings.columns.values(), *(column.name for column in columns))}
    bound = [Bound(column, _position(upload, sheet, keys, column, claimed), column.name) for column in columns]
    supplied = {*upload.settings.constants, *([columns[0].name] if upload.settings.row_ids else [])}
    missing = [
        b.name
        for b in bound
        if b.position is None and b.name not in supplied and (b.column.required or upload.settings.columns.get(b.name))
    ]
    if missing:
        raise missing_columns(upload, sheet, missing)
    return bound


def _position(upload: Upload, sheet: Sheet, keys: list[str], column: Column, claimed: set[str]) -> int | None:
    """An alias counts only where the column's own name is absent, and never for a header that is `claimed`."""
    names = [header_key(name) for name in names_of(upload, column)]
    aliases = {name for name in names[1:] if name not in claimed}
    found = [n for n, key in enumerate(keys) if key in names[:1]] or [n for n, key in enumerate(keys) if key in aliases]
    exact = [n for n in found if sheet.header[n] == upload.settings.columns.get(column.name)]
    if len(exact or found) > 1:
        raise upload.refusal(
            "ambiguous_column",
            "the columns '{one}' and '{other}' could both be {name}. Rename one, or choose. {cure}",
            "les colonnes « {one} » et « {other} » peuvent toutes deux être {name}. Renommez-en une ou choisissez. "
            "{cure}",
            row=sheet.header_row or None,
            one=shown(sheet.header[found[0]]),
            other=shown(sheet.header[found[1]]),
            name=column.name,
            cure=upload.cure(f"columns.{column.name}", '"…"'),
        )
    return next(iter(exact or found), None)


def unused_headers(upload: Upload, sheet: Sheet, bound: Sequence[Bound]) -> list[str]:
    used = {b.position for b in bound} | {position_of(upload, sheet, header) for header in upload.settings.only}
    return [cell for position, cell in enumerate(sheet.header) if cell and position not in used]


def position_of(upload: Upload, sheet: Sheet, header: str) -> int:
    """The column that a setting names by its header."""
    found = [n for n, cell in enumerate(sheet.header) if header_key(cell) == header_key(header)]
    if not found:
        raise missing_columns(upload, sheet, [header])
    return found[0]


def missing_columns(upload: Upload, sheet: Sheet, names: Sequence[str], example: str = '"…"') -> UnreadableError:
    """The row is quoted only if it holds no digits: a file without a header may start with someone's details."""
    given = upload.settings.columns
    wanted = ", ".join(f"{name} ('{shown(given[name])}')" if given.get(name) else shown(name) for name in names)
    cells = [cell for cell in sheet.header if cell]
    if len(cells) == 1 and not upload.settings.delimiter and max(map(cells[0].count, ",;|")) > 1:
        return upload.refusal(
            "missing_column",
            "each row is all in one cell, as when Excel opens a CSV with another delimiter. Give the original file, or "
            "split the cells with Text to Columns.",
            "chaque ligne tient dans une seule cellule, comme quand Excel ouvre un CSV avec un autre séparateur. "
            "Fournissez le fichier d'origine ou scindez les cellules avec Données, Convertir.",
            row=sheet.header_row or None,
        )
    looks_like_data = sum(cell[0].isdigit() for cell in cells) * 3 > len(cells)
    found = ", ".join(map(shown, cells[:_HEADERS_SHOWN])) + "…" * (len(cells) > _HEADERS_SHOWN)
    return upload.refusal(
        "missing_column",
        "no column for {wanted}. {found} Add what is missing, or give its header. {cure}",
        "aucune colonne pour {wanted}. {found} Ajoutez ce qui manque ou donnez son en-tête. {cure}",
        row=sheet.header_row or None,
        wanted=wanted,
        found=Text("This row does not look like a header.", "Cette ligne ne ressemble pas à un en-tête.")
        if looks_like_data
        else Text("The headers are: {found}.", "Les en-têtes sont : {found}.", found=found),
        cure=upload.cure(f"columns.{shown(names[0])}", example),
    )
