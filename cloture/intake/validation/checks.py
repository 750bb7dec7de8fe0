"""What a check is, those that every extract gets, and those of data/checks.toml."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Literal

from cloture.core.text import Text
from cloture.intake.spec import Column, Extract
from cloture.resources import resource

RISKS = {
    "mail": Text("Mail not handled", "Courrier non traité"),
    "fraud": Text("Fraud", "Fraude"),
    "delay": Text("Delay in handling", "Retard de gestion"),
    "keying_error": Text("Keying error", "Erreur de saisie"),
    "wrong_reserve": Text("Wrong reserve", "Provision erronée"),
    "archive": Text("Lost or altered records", "Archives perdues ou altérées"),
    "embezzlement": Text("Embezzlement", "Détournement de fonds"),
    "change_of_law": Text("Change of law", "Changement de législation"),
}
_COLUMN_FAULTS = {
    "missing": (
        "{column} is empty. Fill it in, or remove the row.",
        "{column} est vide. Renseignez cette colonne ou supprimez la ligne.",
    ),
    "not_finite": (
        "{column} is not a finite number. Correct it.",
        "{column} n'est pas un nombre fini. Corrigez cette valeur.",
    ),
}


@dataclass(frozen=True)
class Check:
    """`message` says what is wrong, then the cure.

    `waived` is what a waiver does with the offending rows: `keep` them unless it says otherwise, always `set_aside`
    rows that cannot be used, or `nothing` where the check is about totals.
    """

    name: str
    extract: str
    severity: Literal["error", "warning"]
    risk: str
    message: Text
    column: str | None = None
    waived: Literal["keep", "set_aside", "nothing"] = "keep"


@cache
def listed_checks() -> dict[str, Check]:
    """The checks across rows and on triangles. Each has its query in sql/checks/<name>.sql."""
    entries = tomllib.loads(resource("data", "checks.toml").read_text(encoding="utf-8"))
    return {
        name: Check(name, name.partition(".")[0], message=Text(entry.pop("en"), entry.pop("fr")), **entry)
        for name, entry in entries.items()
    }


def not_empty(extract: Extract) -> Check:
    message = Text(
        "The extract has no rows. Export it again, or remove the file.",
        "L'extraction n'a aucune ligne. Exportez-la de nouveau ou retirez le fichier.",
    )
    return Check(f"{extract.name}.empty", extract.name, "error", "archive", message, waived="nothing")


def of_column(extract: Extract, column: Column, fault: Literal["missing", "not_finite"]) -> Check:
    message = Text(*_COLUMN_FAULTS[fault], column=column.name)
    name = f"{extract.name}.{column.name}_{fault}"
    return Check(name, extract.name, "error", "keying_error", message, column.name, "set_aside")


def unique(extract: Extract) -> Check:
    message = Text(
        "Duplicate: an earlier row has the same {key}. Remove one of the two, or tell them apart.",
        "Doublon : une ligne précédente a les mêmes valeurs de {key}. Supprimez l'une des deux ou distinguez-les.",
        key=", ".join(extract.key),
    )
    return Check(f"{extract.name}.duplicate", extract.name, "error", "keying_error", message, waived="set_aside")
