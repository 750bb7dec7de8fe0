"""A line's statutory reserve, and its booked reserve set against it."""

from __future__ import annotations

import numpy as np

from cloture.core.rules import Rule
from cloture.core.text import Text
from cloture.reserving.statutory import Regime, Statutory, statutory_reserve
from cloture.reserving.wording import cannot, note, warning
from cloture.settings.reserving import LineChoices
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import Experience

_ROUNDING = 0.5  # a booked amount is rounded to the unit


def certify(
    sheet: Sheet, experience: Experience, choices: LineChoices, law: tuple[Regime, Rule] | None, year_end: int
) -> None:
    booked = None if isinstance(choices.booked, dict) else choices.booked
    if booked is not None:
        sheet.put("reserve.booked", booked)
    with sheet.trying(Text("statutory reserve", "provision réglementaire"), expected=bool(law) or booked is not None):
        if law is None:
            raise cannot(
                "No regime applies: see reserving.regime.", "Aucun régime ne s'applique : voir reserving.regime."
            )
        legal = statutory_reserve(experience, law[0], choices.average_cost, choices.late_claims_included, year_end)
        _publish(sheet, legal, law[0])
        sheet.rules.append(law[1])
        if choices.late_claims_included:
            en, fr = (
                "The case reserves are taken to hold the late claims.",
                "Les tardifs sont réputés compris dans les dossiers.",
            )
            sheet.tell([note("late_claims_included", en, fr)])
        if booked is not None:
            _verdict(sheet, booked, float(legal.reserve.sum()))


def _publish(sheet: Sheet, legal: Statutory, regime: Regime) -> None:
    for name, amounts in legal.methods.items():
        sheet.by_origin(f"statutory.{name}", legal.origins, amounts)
    if regime.methods:
        sheet.by_origin("statutory.top_up", legal.origins, legal.top_up)
    if regime.loading:
        sheet.by_origin("statutory.loading", legal.origins, legal.loading)
    sheet.by_origin("reserve.statutory", legal.origins, legal.reserve)
    if not np.isnan(legal.late_claims).all():
        late = np.maximum(legal.late_claims, 0)
        sheet.by_origin("statutory.late_claims", legal.origins, late, np.nansum(late))
    if legal.cost_per_claim is not None:
        sheet.put("statutory.cost_per_claim", legal.cost_per_claim)
    for age, share in legal.shares.items():
        sheet.put("statutory.share_paid", share, str(age))
    sheet.tell(legal.findings)


def _verdict(sheet: Sheet, booked: float, required: float) -> None:
    surplus = 0.0 if -_ROUNDING <= booked - required < 0 else booked - required
    sheet.put("statutory.surplus", surplus)
    if surplus < 0:
        finding = warning(
            "booked_short",
            "The booked reserve, {booked:,.0f}, is {short:,.0f} short of the statutory one: it cannot be certified.",
            "La provision comptabilisée, {booked:,.0f}, est inférieure de {short:,.0f} à la provision réglementaire : "
            "elle ne peut être certifiée.",
            booked=booked,
            short=-surplus,
        )
        sheet.tell([finding])
