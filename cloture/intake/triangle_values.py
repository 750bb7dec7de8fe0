"""From a file's cells to cumulative triangles in which zero and unknown stay distinct."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.intake import limits
from cloture.intake.spellings import respellings
from cloture.intake.triangle_ages import rank
from cloture.intake.triangle_cells import PREMIUM, Cell
from cloture.intake.triangle_origins import Origin
from cloture.intake.upload import UnreadableError, Upload, shown
from cloture.triangles.origins import PRIOR

Rows = dict[Origin, list[Cell]]

_BALANCES = (PREMIUM, "case_reserve")
_RISING = ("paid", "reported_count", "closed_count", "closed_cost")


def distinct(cells: Sequence[Cell]) -> list[Cell]:
    """The cells in order, with one spelling of each line. A premium may be repeated; nothing else may."""
    spelling = respellings(Counter(cell.line for cell in cells))
    seen: dict[tuple, Cell] = {}
    firsts: dict[str, Cell] = {}
    for cell in (cell._replace(line=spelling[cell.line]) for cell in cells):
        other = seen.setdefault((cell.line, cell.measure, cell.origin.order, cell.age or 0), cell)
        if other is not cell and (cell.measure != PREMIUM or other.value != cell.value):
            what = Text("this cell is also in", "cette cellule figure aussi dans")
            raise _clash("duplicate_cell", cell, other, what, Text("Keep one.", "Gardez-en une."))
        if cell.origin.label != PRIOR and firsts.setdefault(cell.line, cell).origin.period != cell.origin.period:
            what = Text("origins are of another length in", "les origines ont une autre durée dans")
            cure = Text("Use one length for the line.", "Gardez une seule durée pour la branche.")
            raise _clash("triangle_origin", cell, firsts[cell.line], what, cure)
    return [seen[key] for key in sorted(seen)]


def _clash(code: str, cell: Cell, other: Cell, what: Text, cure: Text) -> UnreadableError:
    message = Text(
        "{file}, row {row} ({place}): {what} {other_file}, row {other_row}. {cure}",
        "{file}, ligne {row} ({place}) : {what} {other_file}, ligne {other_row}. {cure}",
        file=cell.file,
        row=cell.row,
        place=", ".join(
            shown(part) for part in (cell.line, cell.measure, cell.origin.label, cell.age) if part is not None
        ),
        what=what,
        other_file=other.file,
        other_row=other.row,
        cure=cure,
    )
    return UnreadableError(message, f"intake.{code}")


def cumulative(upload: Upload, cells: Iterable[Cell]) -> tuple[list[Cell], list[Finding]]:
    """`cells` are distinct and in order, with ages in months."""
    triangles: dict[tuple[str, str], Rows] = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        triangles[cell.line, cell.measure][cell.origin].append(cell)
    kept, findings = [], []
    for (line, measure), rows in triangles.items():
        ages = sorted({cell.age for row in rows.values() for cell in row if cell.age is not None})
        if max(len(rows), len(ages)) > limits.TRIANGLE_SIDE:
            raise upload.too_large("origins or ages a triangle", "origines ou âges par triangle", limits.TRIANGLE_SIDE)
        name = f"{shown(line)}, {measure}"
        if measure not in _BALANCES:
            findings += _doubt_on_form(upload, name, measure, rows)
        if measure not in _BALANCES and upload.settings.incremental:
            rows = {origin: _added_up(upload, name, row, ages) for origin, row in rows.items()}
        kept += [cell for row in rows.values() for cell in row]
    return kept, findings


def without_padding(upload: Upload, cells: Sequence[Cell]) -> tuple[list[Cell], list[Finding]]:
    """Drop the zeros with which a spreadsheet fills the future of a triangle. Ages may be in any unit.

    Only a full rectangle is concerned, whose rows end in runs of zeros that lengthen evenly down to the last origin.
    """
    triangles: dict[tuple[str, str], Rows] = defaultdict(lambda: defaultdict(list))
    for cell in cells:
        if cell.age is not None and cell.origin.label != PRIOR and cell.measure not in _BALANCES:
            triangles[cell.line, cell.measure][cell.origin].append(cell)
    padding = {cell for rows in triangles.values() for cell in _padding(rows)}
    if not padding:
        return list(cells), []
    finding = upload.finding(
        "future_zeros",
        "warning",
        "the {count:,} cells beyond the latest diagonal are all 0, and were read as unknown. Leave them empty.",
        "les {count:,} cellules au-delà de la dernière diagonale valent toutes 0 et ont été lues comme inconnues. "
        "Laissez-les vides.",
        count=len(padding),
    )
    return [cell for cell in cells if cell not in padding], [finding]


def refuse_dashed_holes(upload: Upload, cells: Sequence[Cell]) -> None:
    """Beyond the latest diagonal a dash is unknown. Before it, it may as well be Excel's way of writing 0."""
    triangles: dict[tuple[str, str], dict[Origin, dict[int, int]]] = defaultdict(lambda: defaultdict(dict))
    for cell in cells:
        if cell.age is not None and cell.origin.label != PRIOR:
            triangles[cell.line, cell.measure][cell.origin][cell.age] = cell.row
    for (line, measure), rows in triangles.items():
        starts = {origin: rank(origin) * (origin.period or 12) for origin in rows}
        latest = max(starts[origin] + max(row) for origin, row in rows.items())
        ages = {age for row in rows.values() for age in row}
        for origin, row in rows.items():
            if holes := [age for age in ages - row.keys() if starts[origin] + age <= latest]:
                raise upload.refusal(
                    "ambiguous_dash",
                    "{name}, origin {origin} has no amount at {age} months, and the file has dashes, which may mean 0 "
                    "or unknown. Write 0 where the amount is nil, and leave unknown cells empty.",
                    "{name}, origine {origin} n'a pas de montant à {age} mois, et le fichier contient des tirets, qui "
                    "peuvent signifier 0 ou inconnu. Écrivez 0 si le montant est nul et laissez vides les cellules "
                    "inconnues.",
                    row=min(row.values()),
                    name=f"{shown(line)}, {measure}",
                    origin=origin.label,
                    age=min(holes),
                )


def _padding(rows: Rows) -> list[Cell]:
    widths = {len(row) for row in rows.values()}
    if len(widths) > 1 or not any(cell.value for row in rows.values() for cell in row):
        return []
    newest = max(map(rank, rows))
    for step in (1, 2, 3, 4, 12):
        for first in range(1, step + 1):
            known = {origin: first + (newest - rank(origin)) * step for origin in rows}
            future = [cell for origin, row in rows.items() for cell in row[known[origin] :]]
            on_diagonal = [row[known[origin] - 1] for origin, row in rows.items() if known[origin] <= len(row)]
            if future and not any(cell.value for cell in future) and any(cell.value for cell in on_diagonal):
                return future
    return []


def _added_up(upload: Upload, name: str, row: Sequence[Cell], ages: Sequence[int]) -> list[Cell]:
    for cell, age in zip(row, ages, strict=False):
        if cell.age != age and cell.origin.label != PRIOR:
            raise upload.refusal(
                "unknown_increment",
                "{name}, origin {origin}: the amount at {age} months is unknown, so later ones cannot be added up. "
                "Give it, as 0 if nothing moved.",
                "{name}, origine {origin} : le montant à {age} mois est inconnu, donc les suivants ne peuvent être "
                "cumulés. Donnez-le, avec 0 si rien n'a bougé.",
                row=cell.row,
                name=name,
                origin=cell.origin.label,
                age=age,
            )
    return [cell._replace(value=value) for cell, value in zip(row, accumulate(c.value for c in row), strict=True)]


def _doubt_on_form(upload: Upload, name: str, measure: str, rows: Rows) -> list[Finding]:
    """Increments end by dwindling; cumulative amounts end near their highest."""
    steps = [later.value - earlier.value for row in rows.values() for earlier, later in pairwise(row)]
    long = [[cell.value for cell in row] for row in rows.values() if len(row) > 1]
    last, highest = sum(row[-1] for row in long), sum(max(row) for row in long)
    rises, falls = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    if upload.settings.incremental and highest > 0 and (falls * 10 <= rises or last * 100 >= highest * 95):
        return [
            upload.finding(
                "looks_cumulative",
                "warning",
                "{name} is declared incremental but looks cumulative: its amounts hardly ever fall with age. If it is "
                "cumulative it has been added up twice: do not declare it incremental.",
                "{name} est déclaré incrémental mais semble cumulé : ses montants ne baissent presque jamais avec "
                "l'âge. S'il est cumulé, il l'a été deux fois : ne le déclarez pas incrémental.",
                name=name,
            )
        ]
    if not upload.settings.incremental and measure in _RISING and falls > max(rises, 1) and last * 2 < highest:
        return [
            upload.finding(
                "looks_incremental",
                "warning",
                "{name} was read as cumulative but looks incremental: its amounts mostly fall with age. If it is, "
                "declare it incremental.",
                "{name} a été lu comme cumulé mais semble incrémental : ses montants baissent le plus souvent avec "
                "l'âge. Si c'est le cas, déclarez-le incrémental.",
                name=name,
            )
        ]
    return []
