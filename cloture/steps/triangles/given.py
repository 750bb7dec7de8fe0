"""Lines that come as triangles, with no claim-level data."""

from __future__ import annotations

from math import gcd

import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.settings.triangles import MONTHS, MOST_ORIGINS, Shape
from cloture.steps.triangles.alignment import align
from cloture.steps.triangles.calendar import origin_start
from cloture.steps.triangles.cells import AMOUNTS, OLDER, LineCells, add_origins, exact_sum, group_older
from cloture.triangles.origins import PRIOR

_RANK_ZERO = 12_000


def given_line(line: str, rows: pd.DataFrame, shape: Shape, fiscal_year_end: int) -> LineCells:
    """From the line's rows of the view `known_triangles`, which validation has passed."""
    older, rows = rows[rows["origin"] == PRIOR], rows[rows["origin"] != PRIOR]
    if not (rows["measure"] == "paid").any():
        raise DataError(
            Text(
                "Line {line} has no paid triangle up to the valuation date. Add its rows with the measure `paid`.",
                "La branche {line} n'a pas de triangle de règlements à la date d'arrêté. Ajoutez ses lignes de mesure "
                "`paid`.",
                line=line,
            )
        )
    ranks: dict[int, str] = {}
    if rows["start"].isna().all():
        rows, ranks = _lay_out_ranks(rows)
    premiums, rows = rows[rows["measure"] == "earned_premium"], rows[rows["measure"] != "earned_premium"]
    last = int(rows.loc[rows["measure"] == "paid", "month"].max())
    cells = pd.concat([_side_by_side(rows[rows["month"] <= last]), _older(older, last)], ignore_index=True)
    built = LineCells(line, int(rows["period"].iloc[0]), last, fiscal_year_end, cells, shape.origin, ranks, False)
    built.first_event = None if ranks else built.origins[0]
    built.earned_premium = {int(s): float(value) for s, value in zip(premiums["start"], premiums["value"], strict=True)}
    if shape.grain and MONTHS[shape.grain] != built.period:
        _regrain(built, MONTHS[shape.grain])
    align(built, shape)
    _keep_latest(built, shape.max_origins)
    _note_open_origin(built)
    _note_case_reserves(built)
    return built


def _lay_out_ranks(rows: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, str]]:
    """Origins 1, 2, 3… follow one another at the step of the ages."""
    ages = sorted({int(age) for age in rows["age"].dropna()})
    period = gcd(*(age - ages[0] for age in ages)) or ages[0]
    start = _RANK_ZERO + rows["origin"].astype(int) * period
    ranks = dict(zip(start, rows["origin"], strict=True))
    return rows.assign(start=start, period=period, month=start + rows["age"].astype("Int64") - 1), ranks


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    keyed = rows.assign(origin=rows["start"].astype(int), month=rows["month"].astype(int))
    cells = keyed.pivot(index=["origin", "month"], columns="measure", values="value")
    cells = cells.reindex(columns=list(AMOUNTS)).astype(float).rename_axis(columns=None).reset_index()
    cells["case_reserve"] = cells["case_reserve"].fillna((cells["incurred"] - cells["paid"]).round(6))
    cells["incurred"] = (cells["paid"] + cells["case_reserve"]).round(6).fillna(cells["incurred"])
    return cells


def _older(rows: pd.DataFrame, month: int) -> pd.DataFrame | None:
    """`prior` stands at the last diagonal. Its incurred, less its paid if any, is its case reserve."""
    if rows.empty:
        return None
    latest = rows.sort_values("age", na_position="last").drop_duplicates("measure", keep="last")
    amounts = dict(zip(latest["measure"], latest["value"], strict=True))
    if "incurred" in amounts:
        amounts.setdefault("case_reserve", round(amounts["incurred"] - amounts.get("paid", 0.0), 6))
    return pd.DataFrame([{"origin": OLDER, "month": month} | {m: amounts[m] for m in AMOUNTS if m in amounts}])


def _regrain(built: LineCells, period: int) -> None:
    if built.ranks or period < built.period:
        raise DataError(
            Text(
                "Line {line} is given as triangles whose origins cannot be cut to the grain set under [triangles]. "
                "Set that grain for the other lines only, under [triangles.lines.NAME].",
                "La branche {line} est fournie en triangles dont les origines ne se ramènent pas au pas fixé sous "
                "[triangles]. Fixez ce pas pour les autres branches seulement, sous [triangles.lines.NOM].",
                line=built.line,
            )
        )
    fine = {origin: origin_start(origin, period, built.fiscal_year_end) for origin in built.origins}
    premiums = pd.Series(built.earned_premium, dtype=float).reindex(list(fine)).groupby(fine).agg(exact_sum)
    built.earned_premium = premiums.dropna().to_dict()
    built.cells = add_origins(built.cells.assign(group=built.cells["origin"].map(fine | {OLDER: OLDER})))
    built.period = period


def _keep_latest(built: LineCells, count: int | None) -> None:
    origins = built.origins
    first = origins[-count:][0] if count else origins[0]
    if (built.now - first) // built.period >= MOST_ORIGINS:
        raise too_many_origins(built.line, built.label(first))
    if first > origins[0]:
        older = built.cells[built.cells["origin"] < first].dropna(subset="paid")
        built.cells = group_older(pd.concat([built.cells, _carried(older, built.now)]), first)
    built.earned_premium = {origin: value for origin, value in built.earned_premium.items() if origin in built.origins}


def _carried(cells: pd.DataFrame, now: int) -> pd.DataFrame:
    """An old origin whose row stops at the triangle's last age stands there."""
    latest = cells.sort_values("month").drop_duplicates("origin", keep="last")
    return latest[latest["month"] < now].assign(month=now)


def too_many_origins(line: str, first: str) -> DataError:
    return DataError(
        Text(
            "Line {line} goes back to {first}: more than {most} origins. If that date is right, set max_origins or a "
            "longer grain under [triangles] in closing.toml.",
            "La branche {line} remonte à {first} : plus de {most} origines. Si cette date est juste, fixez max_origins "
            "ou un pas plus long sous [triangles] dans closing.toml.",
            line=line,
            first=first,
            most=MOST_ORIGINS,
        )
    )


def _note_open_origin(built: LineCells) -> None:
    """Without claims to measure it on, events are taken to fall evenly, and policies to last a year."""
    for origin in built.origins:
        age = built.now - origin + 1
        share = _parallelogram(age, built.period) if built.basis == "underwriting" else age / built.period
        if share < 1:
            built.occurred_share[origin] = share
            message = Text(
                "Origin {origin} is still open. With no claim-level data, {share:.1%} of its ultimate is taken to come "
                "from events up to the valuation date, as if they fell evenly.",
                "L'origine {origin} est encore ouverte. Faute de données par sinistre, {share:.1%} de sa charge ultime "
                "est attribué aux événements antérieurs à l'arrêté, supposés uniformes.",
                origin=built.label(origin),
                share=share,
            )
            built.findings.append(Finding("triangles.occurred_share", message, "info", built.line))


def _note_case_reserves(built: LineCells) -> None:
    keys = [(figure.key, figure.segment) for figure in built.figures()]
    if ("case_reserve", None) not in keys and any(key == "case_reserve" for key, _ in keys):
        message = Text(
            "Some origins have no incurred on their last paid cell, so the line's total of case reserves is left out.",
            "Des origines n'ont pas de charge à leur dernière cellule de règlements : le total des provisions dossier "
            "de la branche n'est pas publié.",
        )
        built.findings.append(Finding("triangles.case_reserves_incomplete", message, line=built.line))


def _parallelogram(age: int, period: int) -> float:
    """The share earned, `age` months on, of yearly policies written evenly over `period` months."""
    corners = ((1, 0), (-1, period), (-1, 12), (1, period + 12))
    return sum(sign * max(age - month, 0) ** 2 for sign, month in corners) / (24 * period)
