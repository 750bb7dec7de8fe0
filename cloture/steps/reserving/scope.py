"""The lines to reserve, and what is left out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cloture.core.findings import Finding
from cloture.reserving.wording import listed, note, warning
from cloture.settings.reserving import ReservingSettings
from cloture.triangles.experience import PRIOR

if TYPE_CHECKING:
    import pandas as pd


def paid_lines(table: pd.DataFrame) -> dict[str, int]:
    """The lines of a `triangles` table that have a paid triangle, and the number of its origins."""
    paid = table[(table["measure"] == "paid") & (table["origin"] != PRIOR)]
    return {str(line): int(count) for line, count in paid.groupby("line")["origin"].nunique().items()}


def left_out(table: pd.DataFrame, settings: ReservingSettings, period: str | None) -> Iterator[Finding]:
    with_claims = set(table.loc[table["age"].notna(), "line"].unique())
    if unpaid := sorted(with_claims - set(paid_lines(table))):
        yield warning(
            "no_paid_triangle",
            "With no paid triangle, {lines} have no reserve and are missing from the company's. Add their payments.",
            "Faute de triangle de règlements, {lines} n'ont pas de provision et manquent au total. Ajoutez-le.",
            lines=listed(unpaid),
        )
    if dormant := [n for n, entry in enumerate(settings.judgement, 1) if entry.period not in (None, period)]:
        yield note(
            "judgement_not_due",
            "Entries {numbers} of [[reserving.judgement]] are tied to another period, and are not applied.",
            "Les entrées {numbers} de [[reserving.judgement]] visent une autre période et ne sont pas appliquées.",
            numbers=listed(dormant),
        )
