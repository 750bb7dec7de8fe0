"""What a reviewer would query in a line's reserve."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from cloture.core.errors import NotApplicableError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.diagnostics import calendar_test, correlation_test
from cloture.reserving.wording import note, origins_of, warning
from cloture.settings.reserving import Choice, Override
from cloture.steps.reserving.judgement import rows_of
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.sheet import Sheet

_MATERIAL = 0.01

_TESTS = {
    "calendar_effect": (calendar_test, Text("no calendar effect", "absence d'effet calendaire")),
    "factor_correlation": (correlation_test, Text("uncorrelated factors", "facteurs non corrélés")),
}


def concerns(methods: Methods) -> Iterator[Finding]:
    with suppress(NotApplicableError):
        yield from _on_the_tail(methods)
    yield from _on_open_origins(methods)
    yield from _on_case_reserves_kept(methods)
    yield from _on_low_reserves(methods)


def _on_case_reserves_kept(methods: Methods) -> Iterator[Finding]:
    paid, kept = methods.given.paid, methods.by_case.copy()
    for entry in methods.choices.judgement:
        if isinstance(entry, Choice | Override):
            kept &= ~rows_of(paid, entry.origins if isinstance(entry, Choice) else [entry.origin], entry)
    if kept.any():
        yield warning(
            "case_reserves_kept",
            "Origins {origins} have no payments that a chain ladder can project: they keep their case reserves, "
            "{amount:,.0f}, with nothing for late claims. Confirm the method `case` for them, or choose another.",
            "Les exercices {origins} n'ont pas de règlements que le chain ladder puisse projeter : ils gardent leurs "
            "provisions dossier par dossier, {amount:,.0f}, sans tardifs. Confirmez pour eux la méthode `case`, ou "
            "choisissez-en une autre.",
            origins=origins_of(paid, kept),
            amount=float(methods.given.case_reserve[kept].sum()),
        )


def _on_low_reserves(methods: Methods) -> Iterator[Finding]:
    experience, (ultimate, used) = methods.experience, methods.selected
    paid, case = experience.paid, experience.case_reserve
    reserve = ultimate - paid.latest
    blind = (paid.latest == 0) & (np.array(used) == "chain_ladder") & (paid.latest_column < len(paid.ages) - 1)
    exposed = np.nan_to_num(case) > 0
    exposed |= np.isnan(case) | (np.nan_to_num(experience.premium) > 0 if experience.premium is not None else False)
    if (blind & exposed).any():
        yield warning(
            "nothing_paid",
            "Origins {origins} have paid nothing, so the chain ladder gives them no reserve. Choose another method "
            "for them if claims are expected.",
            "Les exercices {origins} n'ont rien réglé : le chain ladder ne leur donne aucune provision. Choisissez "
            "une autre méthode si des sinistres sont attendus.",
            origins=origins_of(paid, blind & exposed),
        )
    if (negative := reserve < -1e-9 * np.abs(paid.latest)).any():
        yield warning(
            "negative_reserve",
            "The selected reserve is negative for origins {origins} ({amount:,.0f} in all). It is not floored: check "
            "that recoveries are expected.",
            "La provision retenue est négative pour les exercices {origins} ({amount:,.0f} en tout). Elle n'est pas "
            "ramenée à zéro : vérifiez que des recours sont attendus.",
            origins=origins_of(paid, negative),
            amount=float(reserve[negative].sum()),
        )
    if reserve.sum() < (1 - _MATERIAL) * case.sum():
        yield warning(
            "below_case_reserves",
            "The triangle's selected reserve, {reserve:,.0f}, is below its case reserves, {case:,.0f}. Check the "
            "method: a new or small line may need `case` or `expected_loss_ratio`.",
            "La provision retenue des exercices du triangle, {reserve:,.0f}, est inférieure à leurs provisions "
            "dossier par dossier, {case:,.0f}. Vérifiez la méthode : une branche récente ou petite peut demander "
            "`case` ou `expected_loss_ratio`.",
            reserve=float(reserve.sum()),
            case=float(case.sum()),
        )


def check_assumptions(sheet: Sheet, methods: Methods) -> None:
    for name, (test, assumption) in _TESTS.items():
        with sheet.trying(Text("test of {what}", "test « {what} »", what=assumption)):
            verdict = test(methods.experience.paid)
            low, high = verdict.bounds
            row = {"statistic": verdict.statistic, "expected": verdict.expected, "variance": verdict.variance}
            sheet.table("reserving_tests", test=[name], **row, low=low, high=high, rejected=verdict.rejected)
            if verdict.rejected:
                finding = note(
                    name,
                    "The paid triangle fails Mack's test of {what}: {value:.3g} lies outside {low:.3g} to {high:.3g}. "
                    "The chain ladder and its error rest on that assumption.",
                    "Le triangle des règlements échoue au test de Mack « {what} » : {value:.3g} sort de {low:.3g} à "
                    "{high:.3g}. Le chain ladder et son erreur reposent sur cette hypothèse.",
                    what=assumption,
                    value=verdict.statistic,
                    low=low,
                    high=high,
                )
                sheet.tell([finding])


def _on_open_origins(methods: Methods) -> Iterator[Finding]:
    paid = methods.given.paid
    if (raised := methods.experience.occurred > methods.given.occurred + 1e-9).any():
        yield warning(
            "occurred_share_raised",
            "The paid factors are too low to hold the accidents still to come in origins {origins}. Their occurred "
            "share is raised to {share:.0%}, so the chain ladder expects nothing more of them before any tail. Use a "
            "finer grain, or choose another method for them.",
            "Les facteurs de règlement sont trop faibles pour contenir les sinistres à survenir de {origins}. La part "
            "survenue est portée à {share:.0%} : hors queue, le chain ladder n'en attend plus rien. Prenez un pas "
            "plus fin, ou choisissez une autre méthode.",
            origins=origins_of(paid, raised),
            share=float(methods.experience.occurred[raised][-1]),
        )


def _on_the_tail(methods: Methods) -> Iterator[Finding]:
    experience, pattern, paid = methods.experience, methods.paid, methods.experience.paid
    behind = paid.latest_age < paid.valuation_age
    if (stale := behind & ((paid.latest_age < paid.ages[-1]) | (pattern.tail is not None))).any():
        yield warning(
            "stale_origin",
            "The last paid amount of origins {origins} is older than the valuation date: their reserve includes what "
            "they have paid since. Supply their latest cells.",
            "Le dernier cumul des exercices {origins} est antérieur à la date d'arrêté : leur provision comprend ce "
            "qu'ils ont réglé depuis. Fournissez leurs dernières cellules.",
            origins=origins_of(paid, stale),
        )
    active = (paid.latest != 0) | (np.nan_to_num(experience.case_reserve) != 0)
    if pattern.tail is not None or set(np.array(methods.selected[1])[active]) == {"case"}:
        return
    oldest = active & (paid.starts < paid.starts[np.argmax(active)] + 12)
    case, older = float(experience.case_reserve[oldest].sum()), experience.prior_reserve or 0.0
    charge = float(paid.latest[oldest].sum()) + case
    last_year = float(pattern.bare.factors[np.asarray(paid.ages[1:]) > paid.ages[-1] - 12].prod())
    if charge > 0 and case > _MATERIAL * charge:
        sign = Text(
            "{share:.0%} of the oldest year's charge is still unpaid ({case:,.0f})",
            "{share:.0%} de la charge de l'exercice le plus ancien reste à régler ({case:,.0f})",
            share=case / charge,
            case=case,
        )
    elif older > _MATERIAL * abs(float(paid.latest[oldest].sum())):
        sign = Text("older origins still hold {v:,.0f}", "les exercices antérieurs portent encore {v:,.0f}", v=older)
    elif np.isnan(case) and last_year > 1 + _MATERIAL:
        sign = Text("the last year still adds {v:.1%}", "la dernière année ajoute encore {v:.1%}", v=last_year - 1)
    elif np.isnan(case) and len(paid.ages) == 1 and active.any():
        sign = Text("its triangle has a single age", "son triangle n'a qu'un âge")
    else:
        return
    yield warning(
        "tail_needed",
        "This line needs a tail: {sign}, yet the chain ladder expects nothing after {age} months. Set one under "
        "[[reserving.judgement]], or with the tail option outside a close.",
        "Cette branche demande une queue de développement : {sign}, or le chain ladder n'attend plus rien après "
        "{age} mois. Fixez-en une sous [[reserving.judgement]], ou par l'option tail hors arrêté.",
        sign=sign,
        age=paid.ages[-1],
    )
