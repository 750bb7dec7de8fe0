"""One line's reserves: every method, the selection, its uncertainty, its payments and the statutory reserve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats
from cloture.core.errors import DataError, SettingsError
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.reserving.factors import Averaging
from cloture.reserving.payout import Payments, Payout, evenly, future_payments
from cloture.reserving.wording import origins_of, warning
from cloture.settings.reserving import Exclusion, Factor, LineChoices
from cloture.steps.reserving import effects, review, uncertainty
from cloture.steps.reserving.judgement import METHODS
from cloture.steps.reserving.methods import Methods, averaging_of, lacking
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR, Experience

_ON_INCURRED = ("incurred_chain_ladder", "munich_incurred")
_REFUSAL = (
    'Line {line}: {why} Factors and methods are chosen under [[reserving.judgement]], with line = "{line}", an author '
    'and a reason: action = "factor" with age and factor, or action = "method" with method = "case" or '
    '"expected_loss_ratio", which need no factors. Outside a close, pass that file with --settings.',
    'Branche {line} : {why} Facteurs et méthodes se choisissent sous [[reserving.judgement]], avec line = "{line}", '
    'author et reason : action = "factor" avec age et factor, ou action = "method" avec method = "case" ou '
    '"expected_loss_ratio", qui se passent de facteurs. Hors arrêté, donnez ce fichier par --settings.',
)


@dataclass(frozen=True)
class Simulation:
    """`timing` is the share of a period that has passed when its payments are made."""

    seed: int
    draws: int
    timing: float = 0.5


def estimate(sheet: Sheet, methods: Methods, simulation: Simulation, curve: Curve | None = None) -> None:
    """Fill the sheet. The line is refused only if a selected method cannot apply."""
    try:
        experience, ultimate = methods.experience, methods.selected[0]
        methods.check_judgement()
    except DataError as error:
        raise DataError(Text(*_REFUSAL, line=sheet.line, why=error.text)) from None
    except SettingsError as error:
        raise SettingsError(f"[reserving], line {sheet.line}. {error}") from None
    side_by_side(sheet, methods)
    _publish(sheet, "reserve.selected", experience, ultimate, older=True)
    effects.measure(sheet, methods)
    payments = lay_out_payments(sheet, methods)
    uncertainty.analytic(sheet, methods)
    generator = uncertainty.generator(simulation.seed, sheet.line)
    uncertainty.simulated(sheet, methods, payments, generator, simulation.draws, curve, simulation.timing)
    sheet.tell(review.concerns(methods))
    review.check_assumptions(sheet, methods)


def _publish(sheet: Sheet, key: str, experience: Experience, ultimate: Floats, older: bool) -> None:
    origins, reserves = experience.paid.origins, ultimate - experience.paid.latest
    if older and experience.prior_reserve is not None:
        origins, reserves = (*origins, PRIOR), np.append(reserves, experience.prior_reserve)
    sheet.by_origin(key, origins, reserves)


def side_by_side(sheet: Sheet, methods: Methods) -> None:
    """With no tail, a method on paid amounts expects nothing after the last age, and so nothing of older origins."""
    experience, tailed = methods.experience, False
    with sheet.trying(METHODS["chain_ladder"], expected=True):
        pattern = methods.paid
        tailed = pattern.tail is not None
        sheet.tell(pattern.development.findings)
        if tailed:
            sheet.put("tail.factor", pattern.tail_factor)
        if _has_own_factors(methods.choices):
            _publish(sheet, "reserve.selected_factors", experience, methods.ultimate("chain_ladder"), tailed)
        plain = pattern.volume_weighted().ultimate(experience.occurred)
        _publish(sheet, "reserve.chain_ladder", experience, plain, tailed)
        if tailed:
            bare = Methods(methods.given, LineChoices()).ultimate("chain_ladder")
            _publish(sheet, "reserve.chain_ladder_no_tail", experience, bare, older=False)
    for method, name in METHODS.items():
        if method in ("chain_ladder", "case"):
            continue
        with sheet.trying(name):
            ultimate = methods.ultimate(method)
            _publish(sheet, f"reserve.{method}", experience, ultimate, tailed or method in _ON_INCURRED)
            if method == "incurred_chain_ladder":
                sheet.tell(methods.incurred.development.findings, Text("Incurred", "Charges"))
            if method == "cape_cod":
                sheet.put("cape_cod.loss_ratio", methods.cape_cod_ratio)
            if np.isnan(ultimate).any():
                raise lacking(experience.paid, np.isnan(ultimate))


def _has_own_factors(choices: LineChoices) -> bool:
    judged = any(isinstance(entry, Exclusion | Factor) and entry.measure == "paid" for entry in choices.judgement)
    return judged or averaging_of(choices) != Averaging()


def lay_out_payments(sheet: Sheet, methods: Methods) -> Payments:
    experience, paid, months = methods.experience, methods.experience.paid, 12 * methods.choices.run_off_years
    try:
        payout = methods.paid.payout
    except DataError:
        payout = Payout.of(paid, np.ones(len(paid.ages) - 1))
    payments = future_payments(paid, payout, experience.occurred, methods.selected[0] - paid.latest, months)
    origins, amounts = np.array(paid.origins, object), payments.amounts
    if experience.prior_reserve is not None:
        origins = np.append(origins, PRIOR)
        amounts = np.vstack([amounts, experience.prior_reserve * evenly(payments.edges, months)])
    rows, slots = np.nonzero(amounts)
    edges = payments.edges
    sheet.table(
        "future_payments", origin=origins[rows], start=edges[slots], end=edges[slots + 1], amount=amounts[rows, slots]
    )
    if payments.unpatterned.any():
        finding = warning(
            "paid_evenly",
            "The pattern leaves origins {origins} nothing to pay: their reserve is paid evenly over {years} years.",
            "La cadence ne laisse rien à régler pour {origins} : leur provision est étalée sur {years} ans.",
            origins=origins_of(paid, payments.unpatterned),
            years=methods.choices.run_off_years,
        )
        sheet.tell([finding])
    return Payments(edges, amounts, payments.unpatterned)
