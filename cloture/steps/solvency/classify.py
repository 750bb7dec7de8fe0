"""The assets extract's words, read strictly: kinds, ratings, zones and currencies."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from cloture.core.errors import DataError
from cloture.core.names import currency_code, fold
from cloture.core.text import Text, joined
from cloture.solvency.names import KINDS, UNRATED

_SYNONYMS = {
    "government_bond": ("obligation d'etat", "bon du tresor", "bdt"),
    "bond": ("corporate bond", "loan", "obligation", "pret"),
    "covered_bond": ("obligation garantie",),
    "bond_fund": ("opcvm obligataire", "opcvm monetaire"),
    "equity": ("action",),
    "fund": ("opcvm", "fonds"),
    "property": ("immobilier", "immeuble"),
    "cash": ("tresorerie", "banque"),
    "receivable": ("creance",),
    "overdue_receivable": ("creance echue",),
    "intangible": ("incorporel",),
    "other": ("autre",),
    "liability": ("dette", "passif"),
}
_KINDS = {fold(word): kind for kind in KINDS for word in (kind, *_SYNONYMS.get(kind, ()))}
_ZONES = {"": "other", "other": "other", "autre": "other", "eea": "eea", "eee": "eea", "oecd": "oecd", "ocde": "oecd"}
_PORTFOLIOS = {"": "non_life", "nonlife": "non_life", "nonvie": "non_life", "life": "life", "vie": "life"}
_GRADES = ("AAA", "AA", "A", "BBB|BAA", "BB|BA", "B", "CCC|CAA|CC|CA|C|SD|RD|D")
_SHOWN = 5


def credit_step(rating: str) -> int | None:
    """From a rating of S&P, Fitch or Moody's, or from the step itself. None if it is neither."""
    if fold(rating) in ("", "nr", "unrated", "nonnote", "nonnotee"):
        return UNRATED
    written = rating.strip().upper()
    return next((step for step, g in enumerate(_GRADES) if re.fullmatch(rf"({g})[-+−123]?|{step}", written)), None)


def classify(assets: pd.DataFrame, own_currency: str) -> pd.DataFrame:
    """With canonical `kind`, `zone` and `portfolio`, a `step`, and `currency` empty for the company's own."""

    def currency(name: str) -> str | None:
        if (code := currency_code(name, own_currency)) in ("", currency_code(own_currency)):
            return ""
        return code if re.fullmatch("[A-Z]{3}", code) else None

    return assets.assign(
        kind=_read(assets, "kind", lambda word: _KINDS.get(fold(word)), ", ".join(KINDS)),
        step=_read(assets, "rating", credit_step, "AAA … D, Aaa … C, 0 … 6, NR").astype("int64"),
        zone=_read(assets, "zone", lambda word: _ZONES.get(fold(word)), "eea, oecd, other"),
        portfolio=_read(assets, "portfolio", lambda word: _PORTFOLIOS.get(fold(word)), "life, non_life"),
        currency=_read(assets, "currency", currency, f"{own_currency}, EUR, USD, … (ISO 4217)"),
    )


def refuse(rows: pd.DataFrame, why: Text | Callable[[Any], Text]) -> None:
    """Stop on these rows, if there are any, naming the first few."""
    if rows.empty:
        return
    place = ("{file}, row {row}, asset {asset}: {why}", "{file}, ligne {row}, actif {asset} : {why}")
    lines = [
        Text(
            *place,
            file=row["_file"],
            row=str(row["_row"]),
            asset=row["asset_id"],
            why=why(row) if callable(why) else why,
        )
        for row in rows.head(_SHOWN).to_dict("records")
    ]
    if len(rows) > _SHOWN:
        lines.append(Text("And {count:,} more rows.", "Et {count:,} autres lignes.", count=len(rows) - _SHOWN))
    raise DataError(joined(lines, " "))


def _read(assets: pd.DataFrame, column: str, reader: Callable[[str], Any], choices: str) -> pd.Series:
    words = assets[column].astype(object).fillna("").astype(str)
    read = words.map({word: reader(word) for word in words.unique()})
    refuse(
        assets[read.isna()].drop_duplicates(column),
        lambda row: Text(
            "{column} '{word}' is unknown. Use one of: {choices}.",
            "la valeur « {word} » de {column} est inconnue. Utilisez : {choices}.",
            column=column,
            word=row[column],
            choices=choices,
        ),
    )
    return read
