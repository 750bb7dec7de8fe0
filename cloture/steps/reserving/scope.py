"""The lines to reserve, and what is left out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from cloture.core.findings import Finding
from cloture.reserving.wording import listed, note, warning
from cloture.settings.reserving import Override, ReservingSettings
from cloture.steps.reserving.judgement import in_words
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
    dated = {name: own.booked for name, own in settings.lines.items() if isinstance(own.booked, dict)}
    if unbooked := [name for name, booked in dated.items() if period not in booked]:
        yield warning(
            "booked_not_given",
            "The booked reserves of {lines} are given for other periods only. They are not certified, and a computed "
            "reserve stands for them in the adequacy test and the journal. Add this period's under booked.",
            "Les provisions comptabilisées de {lines} ne sont données que pour d'autres périodes. Elles ne sont pas "
            "certifiées, et une provision calculée les remplace dans le test de suffisance et le journal. Ajoutez "
            "celles de la période sous booked.",
            lines=listed(unbooked),
        )
    if dormant := [n for n, entry in enumerate(settings.judgement, 1) if entry.period not in (None, period)]:
        yield note(
            "judgement_not_due",
            "Entries {numbers} of [[reserving.judgement]] are tied to another period, and are not applied.",
            "Les entrées {numbers} de [[reserving.judgement]] visent une autre période et ne sont pas appliquées.",
            numbers=listed(dormant),
        )


def carried_over(line: str, before: ReservingSettings, today: ReservingSettings) -> Iterator[Finding]:
    """Amounts that hold at one date, and that are still set, with no period, as they were at the previous close."""
    then, now = before.of_line(line), today.of_line(line)
    if now.booked and now.booked == then.booked:
        finding = warning(
            "booked_carried_over",
            "The booked reserve, {booked:,.0f}, is the same as at the previous close. Update it, or confirm it for "
            'this period: booked = {{ "YYYY-MM" = amount }}.',
            "La provision comptabilisée, {booked:,.0f}, est celle de l'arrêté précédent. Mettez-la à jour, ou "
            'confirmez-la pour la période : booked = {{ "AAAA-MM" = montant }}.',
            booked=now.booked,
        )
        yield replace(finding, line=line)
    for entry in now.judgement:
        if isinstance(entry, Override) and entry in then.judgement:
            finding = warning(
                "ultimate_carried_over",
                'The judgement "{entry}" dates from an earlier close: it ignores the accidents and payments since. '
                'Revise it, or confirm it with period = "YYYY-MM".',
                "Le jugement « {entry} » date d'un arrêté antérieur : il ignore les sinistres et règlements "
                'intervenus depuis. Révisez-le, ou confirmez-le par period = "AAAA-MM".',
                entry=in_words(entry),
            )
            yield replace(finding, line=line)
