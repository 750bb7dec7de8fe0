"""From the ages that a file counts (months, lags from 0 or 1, calendar years) to months since the origin's start."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.intake.triangle_cells import Cell
from cloture.intake.triangle_layout import FIRST_YEAR
from cloture.intake.triangle_origins import Origin
from cloture.intake.upload import Upload
from cloture.triangles.origins import PRIOR

_MONTHS = {"months": 1, "quarters": 3, "years": 12}


def rank(origin: Origin) -> int:
    """An origin's place in time, counted in origins."""
    if origin.start and origin.period:
        return (origin.start.year * 12 + origin.start.month - 1) // origin.period
    return int(origin.label)


def in_months(upload: Upload, cells: Sequence[Cell], unit: str | None, month: int) -> tuple[list[Cell], list[Finding]]:
    """`month` counts from the fiscal year end to the valuation date: lags in years suit only a year end.

    Lines whose origins are of different lengths are judged apart.
    """
    lengths = {cell.line: cell.origin.period or 12 for cell in cells if cell.origin.label != PRIOR}
    groups: dict[int, list[Cell]] = defaultdict(list)
    for cell in cells:
        groups[lengths.get(cell.line, 12)].append(cell)
    converted, findings = [], []
    for period, group in groups.items():
        ages = sorted({cell.age for cell in group if cell.age is not None})
        if ages and ages[0] >= FIRST_YEAR:
            _check_cycle(upload, 12, month)
            converted += _from_calendar_years(upload, group)
            continue
        size = _MONTHS[unit] if unit else _unit_of(upload, group, ages, period)
        if size == 1 and ages[:1] == [0] and 1 not in ages and not any(c.value for c in group if c.age == 0):
            group, ages = [cell for cell in group if cell.age != 0], ages[1:]
        shift = _first_step(upload, ages, period if size == 1 else 1) if ages[:1] == [0] else 0
        if (size, shift) != (1, 0):
            _check_cycle(upload, size * (shift or 1), month)
            findings += [] if unit and not shift else [_lags(upload, ages, size, shift)]
        converted += [c if c.age is None else c._replace(age=(c.age + shift) * size) for c in group]
    return converted, findings


def _unit_of(upload: Upload, cells: Sequence[Cell], ages: Sequence[int], period: int) -> int:
    """Lags count 1, 2, 3. The latest lag falls by one origin's length from each origin to the next."""
    latest: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for cell in cells:
        if cell.age is not None and cell.origin.label != PRIOR:
            by_origin = latest[cell.line, cell.measure]
            by_origin[rank(cell.origin)] = max(cell.age, by_origin.get(rank(cell.origin), 0))
    falls = Counter(
        older[1] - newer[1]
        for by_origin in latest.values()
        for older, newer in pairwise(sorted(by_origin.items()))
        if newer[0] == older[0] + 1 and older[1] > newer[1]
    )
    if ages != [0] and not _is_consecutive(ages):
        return 1
    fall = falls.most_common(1)[0][0] if falls else 1
    by_line: dict[str, set[int]] = defaultdict(set)
    for cell in cells:
        by_line[cell.line].update(() if cell.age is None else (cell.age,))
    some_in_months = any(len(own) > 1 and not _is_consecutive(sorted(own)) for own in by_line.values())
    unlike_lags = fall < period and (some_in_months or (not falls and ages[0] > 1))
    if period % fall or period // fall not in (period, *_MONTHS.values()) or unlike_lags:
        raise upload.refusal(
            "ambiguous_age_unit",
            "its ages run from {first} to {last}, and its shape does not tell their unit. {cure}",
            "ses âges vont de {first} à {last}, et sa forme n'en indique pas l'unité. {cure}",
            first=ages[0],
            last=ages[-1],
            cure=upload.cure("age_unit", *(f'"{unit}"' for unit in _MONTHS)),
        )
    return period // fall


def _is_consecutive(ages: Sequence[int]) -> bool:
    return any(later - earlier == 1 for earlier, later in pairwise(ages))


def _first_step(upload: Upload, ages: Sequence[int], default: int) -> int:
    """Ages that start at 0 name the start of each step: they need steps of one length."""
    steps = {later - earlier for earlier, later in pairwise(ages)}
    if len(steps) > 1 and 1 not in steps:
        raise upload.refusal(
            "triangle_age",
            "it has amounts at age 0, and uneven ages. Give the months from each origin's start to each valuation.",
            "il a des montants à l'âge 0 et des âges irréguliers. Donnez les mois écoulés du début de chaque origine à "
            "chaque arrêté.",
        )
    return min(steps, default=default)


def _check_cycle(upload: Upload, size: int, month: int) -> None:
    if month % size:
        raise upload.refusal(
            "triangle_age",
            "its ages count steps of {size} months, and the valuation date is not at the end of one. Give the ages in "
            "months since the start of each origin: 6, 18, 30… at mid-year.",
            "ses âges comptent des pas de {size} mois, et la date d'arrêté n'en termine aucun. Donnez les âges en mois "
            "depuis le début de chaque origine : 6, 18, 30… à mi-exercice.",
            size=size,
        )


def _from_calendar_years(upload: Upload, cells: Sequence[Cell]) -> list[Cell]:
    """`prior` is aged from the year before the oldest origin. Zeros dated before their origin are padding."""
    oldest = min((cell.origin.start.year for cell in cells if cell.origin.start), default=0)
    converted = []
    for cell in cells:
        start = cell.origin.start.year if cell.origin.start else oldest - 1
        if cell.age is None:
            converted.append(cell)
        elif (
            (cell.origin.period != 12 and cell.origin.label != PRIOR) or not oldest or (cell.age < start and cell.value)
        ):
            raise upload.refusal(
                "triangle_age",
                "origin {origin} has a value in {year}. Put origins down the rows and ages across; calendar years can "
                "stand for ages only with yearly origins, from the origin's own year on.",
                "l'origine {origin} a une valeur en {year}. Placez les origines en lignes et les âges en colonnes ; "
                "des années civiles ne tiennent lieu d'âges qu'avec des origines annuelles, dès l'année d'origine.",
                row=cell.row,
                origin=cell.origin.label,
                year=cell.age,
            )
        elif cell.age >= start:
            converted.append(cell._replace(age=(cell.age - start + 1) * 12))
    return converted


def _lags(upload: Upload, ages: Sequence[int], size: int, shift: int) -> Finding:
    return upload.finding(
        "ages_converted",
        "info",
        "its ages {written}… were read as {months}… months. {cure}",
        "ses âges {written}… ont été lus comme {months}… mois. {cure}",
        written=", ".join(map(str, ages[:3])),
        months=", ".join(str((age + shift) * size) for age in ages[:3]),
        cure=Text("If that is wrong, give the ages in months.", "Si c'est inexact, donnez les âges en mois."),
    )
