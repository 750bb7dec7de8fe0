"""Several files for one extract: none may be read twice, and no month of movements may be doubled or missed."""

from __future__ import annotations

from collections.abc import Iterator

from cloture.core.findings import Finding
from cloture.core.sql import identifiers
from cloture.core.text import Text
from cloture.intake.spec import Extract
from cloture.resources import query
from cloture.steps.load.records import Checks, Records

_CHECKS: Checks = {
    "month_doubled": (
        "error",
        Text(
            "this row was already in an earlier month's delivery, and would count twice. Deliver each movement once; "
            "if the file holds the whole history, set movements_since to its month.",
            "cette ligne figurait déjà dans la livraison d'un mois antérieur et compterait deux fois. Livrez chaque "
            "mouvement une seule fois ; si le fichier contient tout l'historique, fixez movements_since à son mois.",
        ),
    ),
    "off_month": (
        "warning",
        Text(
            "this movement is not dated in the month of its delivery. It counts at its own date: check that no other "
            "delivery holds it.",
            "ce mouvement n'est pas daté du mois de sa livraison. Il compte à sa propre date : vérifiez qu'aucune "
            "autre livraison ne le contient.",
        ),
    ),
}


def copies(records: Records) -> Iterator[Finding]:
    """Two files with the same content, read in the same way. A monthly list of claims may stay unchanged."""
    seen: dict[tuple[str, str], int] = {}
    for n, (part, reading) in enumerate(zip(records.parts, records.readings, strict=True)):
        way = part.settings.model_dump_json(
            include={"sheet", "header_row", "columns", "constants", "only", "values", "id_prefix"}
        )
        first = records.parts[seen.setdefault((part.source.sha256, way), n)]
        if first is not part and reading.read.rows and first.month == part.month:
            yield reading.upload.finding(
                "file_doubled",
                "error",
                "it is the same as {other}, and its rows would count twice. Remove the copy, or correct `file` in "
                "closing.toml.",
                "il est identique à {other}, et ses lignes compteraient deux fois. Retirez la copie ou corrigez `file` "
                "dans closing.toml.",
                other=first.source.name,
            )


def join_months(records: Records, extract: Extract) -> None:
    """Where records have a key, a later delivery replaces them. Otherwise deliveries add up."""
    if extract.key:
        keyed = " AND ".join(f"{column} IS NOT NULL" for column in extract.key)
        records.set_aside(
            "superseded", f"{keyed} AND _month < max(_month) OVER (PARTITION BY {', '.join(extract.key)}, _book)"
        )
        return
    columns = identifiers(column.name for column in extract.columns)
    records.check(query("load/delivered_twice").format(columns=columns), _CHECKS)
    if extract.name == "transactions":
        records.check(query("load/delivered_off_month"), _CHECKS)
        records.findings += _idle_months(records)


def _idle_months(records: Records) -> Iterator[Finding]:
    moved = {
        n
        for (n,) in records.connection.execute(
            "SELECT DISTINCT _part FROM records WHERE last_day(date) = _month"
        ).fetchall()
    }
    for n, (part, reading) in enumerate(zip(records.parts, records.readings, strict=True)):
        if part.month and n not in moved:
            yield reading.upload.finding(
                "idle_month",
                "warning",
                "it holds no movement dated in {month}. Check that it is that month's delivery.",
                "il ne contient aucun mouvement daté de {month}. Vérifiez que c'est bien la livraison de ce mois.",
                month=str(part.month),
            )
