"""Standard errors and bootstrap draws of one line."""

from __future__ import annotations

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.core.seeds import stream
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.reserving.bootstrap import bootstrap
from cloture.reserving.dependence import tail_value
from cloture.reserving.mack import mack
from cloture.reserving.one_year import one_year_error
from cloture.reserving.payout import Payments
from cloture.reserving.wording import note
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.pattern import Pattern
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
_BARS = 40


def generator(seed: int, line: str | None) -> np.random.Generator:
    return stream(seed, "bootstrap", line or "")


def analytic(sheet: Sheet, methods: Methods) -> None:
    """Mack's error around the selected factors, the one-year error, and the GLMs' errors."""
    origins, occurred = methods.experience.paid.origins, methods.experience.occurred
    for name, fit in methods.glms.items():
        sheet.by_origin(f"{name}.se", origins, fit.se, fit.total_se)
    with sheet.trying(Text("Mack's error", "erreur de Mack"), expected=True):
        model, findings = methods.mack
        pattern = methods.paid
        sheet.tell(f for f in findings if not (pattern.from_charge and model.assumed.sum() == 1 and "sigma" in f.code))
        sheet.by_origin("mack.se", origins, model.se, float(model.total_se))
        process, parameter = model.process_variance, model.parameter_variance
        sheet.by_origin("mack.process_se", origins, np.sqrt(process), np.sqrt(process.sum()))
        sheet.by_origin(
            "mack.parameter_se", origins, np.sqrt(parameter), float(np.sqrt(model.total_parameter_variance))
        )
        with sheet.trying(Text("one-year error", "erreur à un an")):
            sheet.by_origin("cdr.se", origins, *one_year_error(model, pattern.development.triangle))
        if pattern.from_charge:
            _tell_charge_sigma(sheet, methods)
        if pattern.tail:
            with sheet.trying(Text("Mack's error with no tail", "erreur de Mack sans queue")):
                bare = mack(pattern.bare, occurred, methods.choices.last_sigma)[0]
                sheet.by_origin("mack.se_no_tail", origins, bare.se, float(bare.total_se))


def simulated(
    sheet: Sheet,
    methods: Methods,
    payments: Payments,
    random: np.random.Generator,
    draws: int,
    curve: Curve | None,
    timing: float,
) -> None:
    """The bootstrap, moved from the chain ladder to the selected reserve. A line with none keeps that one value."""
    experience, edges = methods.experience, payments.edges
    times = (edges[:-1] + timing * np.diff(edges)) / 12
    present = float(payments.amounts.sum(axis=0) @ curve.discount(times)) if curve else np.nan
    total, discounted = np.full(draws, methods.selected_total), np.full(draws, present)
    with sheet.trying(Text("bootstrap", "bootstrap"), expected=True):
        discounts = _discounts(methods.paid, curve, timing) if curve else None
        options = (draws, methods.choices.resampling, methods.tail_se, discounts)
        run = bootstrap(methods.paid.development, experience.occurred, random, *options)
        total += run.total - run.centre.sum()
        if run.discounted is not None:
            discounted += run.discounted - run.discounted_centre
        means = run.by_origin.mean(axis=1) - run.centre + methods.selected[0] - experience.paid.latest
        for origin, mean, row in zip(experience.paid.origins, means, run.by_origin, strict=True):
            sheet.put("bootstrap.mean", mean, origin)
            sheet.put("bootstrap.sd", row.std(ddof=1), origin)
        if experience.prior_reserve is not None:
            sheet.put("bootstrap.mean", experience.prior_reserve, PRIOR)
        summarise(sheet, total, discounted)
        sheet.tell(run.findings)
    sheet.table("_line_draws", reserve=total, discounted=discounted)


def summarise(sheet: Sheet, total: Floats, discounted: Floats) -> None:
    for prefix, draws in (("bootstrap.", total), ("bootstrap.discounted_", discounted)):
        if np.isnan(draws[0]):
            continue
        ordered = np.sort(draws)
        sheet.put(f"{prefix}mean", draws.mean())
        sheet.put(f"{prefix}sd", draws.std(ddof=1))
        for level, value in zip(LEVELS, np.quantile(ordered, LEVELS), strict=True):
            sheet.put(f"{prefix}quantile", value, str(level))
            if level >= 0.5:
                sheet.put(f"{prefix}tvar", tail_value(ordered, level), str(level))
    low, high = np.quantile(total, [0.0005, 0.9995])
    if high - low > 1e-9 * abs(high):
        counts, edges = np.histogram(total, _BARS, (low, high))
        sheet.table("reserving_distribution", low=edges[:-1], high=edges[1:], share=counts / len(total))


def _discounts(pattern: Pattern, curve: Curve, timing: float) -> Floats:
    """By origin and step. The step that holds the tail takes the mean discount of the payments that it stands for."""
    payout, triangle = pattern.payout, pattern.development.triangle
    dates = payout.ages[:-1] + timing * np.diff(payout.ages)
    by_step = curve.discount(np.maximum(dates - triangle.latest_age[:, None], 0) / 12)
    regular = len(triangle.ages) - (2 if pattern.from_charge else 1)
    weights = np.abs(np.diff(np.cumprod(np.append(1.0, payout.factors[regular:]))))
    rest = divide(by_step[:, regular:] @ weights, weights.sum(), 1.0)
    return np.column_stack([by_step[:, :regular], *[rest] * (len(triangle.ages) - regular)])


def _tell_charge_sigma(sheet: Sheet, methods: Methods) -> None:
    observed = mack(methods.paid.development, methods.experience.occurred)[0]
    other = Text(
        " The spread of these origins' own ratios would give a sigma of {sigma:.4g} and an error of {se:,.0f}.",
        " La dispersion de leurs propres coefficients donnerait un sigma de {sigma:.4g} et une erreur de {se:,.0f}.",
        sigma=float(np.sqrt(observed.sigma2[-2])),
        se=float(observed.total_se),
    )
    finding = note(
        "charge_sigma",
        "Mack's error takes the charge of the oldest origins as exact, and a sigma of {sigma:.4g} for the last step "
        "(the setting last_sigma).{other}",
        "L'erreur de Mack tient pour exacte la charge des exercices les plus anciens, avec un sigma de {sigma:.4g} "
        "pour le dernier passage (réglage last_sigma).{other}",
        sigma=float(np.sqrt(methods.mack[0].sigma2[-2])),
        other="" if observed.assumed[-1] else other,
    )
    sheet.tell([finding])
