"""Annuitants that cannot be valued."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cloture.annuities.mortality import Table
from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.period import Period
from cloture.core.text import Text
from cloture.steps.annuities.wording import refusals

# For each column of labels, the spellings of each meaning.
LABELS: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "relation": {
        "victim": ("victime",),
        "spouse": ("conjoint", "conjointe", "widow", "widower", "veuve", "veuf"),
        "orphan": ("orphelin", "orpheline", "enfant", "descendant"),
        "ascendant": ("ascendante", "père", "mère"),
    },
    "schooling": {
        "none": ("aucune", "non scolarisé"),
        "apprentice": ("apprenti", "apprentie", "apprentissage"),
        "education": ("études", "étudiant", "étudiante", "scolarisé", "scolarisée"),
    },
    "full_orphan": {"yes": ("oui", "true", "vrai", "1", "y", "o"), "no": ("non", "false", "faux", "0", "n")},
}


def meanings(labels: pd.Series) -> pd.Series:
    """A column of `LABELS` in its standard words. What is unknown is null."""
    known = {fold(word): meaning for meaning, words in LABELS[str(labels.name)].items() for word in (meaning, *words)}
    return labels.map({label: known.get(fold(label)) for label in labels.dropna().unique()}).astype("str")


def impossible_rows(rows: pd.DataFrame, period: Period) -> list[Finding]:
    unborn = Text(
        "the birth is after the valuation date, {day}. Correct the date.",
        "la naissance est postérieure à la date d'arrêté, le {day}. Corrigez la date.",
        day=period.end,
    )
    negative = Text("the annuity is negative. Correct it.", "la rente est négative. Corrigez-la.")
    early = Text("it is before the birth. Correct one of them.", "elle précède la naissance. Corrigez l'une des deux.")
    findings = [
        *refusals(rows[rows["birth_date"] > pd.Timestamp(period.end)], "birth_date", "born_later", unborn),
        *refusals(rows[rows["annual_amount"] < 0], "annual_amount", "negative_amount", negative, show=True),
    ]
    for column in ("death_date", "end_date"):
        findings += refusals(rows[rows[column] < rows["birth_date"]], column, "ends_before_birth", early)
    for column, words in LABELS.items():
        cure = Text(
            "this value is unknown. Use {words}, or map it under [extracts.annuitants.values].",
            "cette valeur est inconnue. Utilisez {words}, ou traduisez-la sous [extracts.annuitants.values].",
            words=", ".join(words),
        )
        unknown = rows[rows[column].notna() & meanings(rows[column]).isna()]
        findings += refusals(unknown, column, f"unknown_{column}", cure, show=True)
    return findings


def outside_table(fund: pd.DataFrame, table: Table) -> list[Finding]:
    age = np.floor(fund["age"]).clip(lower=0)
    what = Text(
        "the age is outside table {name}, which runs from {first} to {last}. Correct the date, record the death, or "
        "use a table that covers this age.",
        "l'âge est hors de la table {name}, qui va de {first} à {last} ans. Corrigez la date, enregistrez le décès ou "
        "utilisez une table qui couvre cet âge.",
        name=table.name,
        first=table.first_age,
        last=table.last_age,
    )
    return refusals(fund[~age.between(table.first_age, table.last_age)], "birth_date", "age_outside_table", what)
