"""The tables that show how a line's reserves were reached."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.core.errors import NotApplicableError
from cloture.reserving.diagnostics import calendar_months, residuals
from cloture.reserving.factors import Development, ratio_moments
from cloture.reserving.wording import warning
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR

_OLDER_UNRESERVED = warning(
    "prior_unreserved",
    "The origins older than the triangle (prior) have no case reserves, and are given no reserve. If they still have "
    "claims to pay, supply their case reserves, or keep more origins in the triangle.",
    "Les exercices antérieurs au triangle (prior) n'ont pas de provisions dossier par dossier et ne reçoivent aucune "
    "provision. S'il leur reste à payer, fournissez ces provisions, ou gardez plus d'exercices dans le triangle.",
)


def tabulate(sheet: Sheet, methods: Methods, prior_paid: float) -> None:
    reserves(sheet, methods, prior_paid)
    with suppress(NotApplicableError):
        paid_development(sheet, methods)
    with suppress(NotApplicableError):
        _development(sheet, "incurred", methods.incurred.development, {})
    coefficients(sheet, methods)


def reserves(sheet: Sheet, methods: Methods, prior_paid: float) -> None:
    """Older origins have a row as soon as they have paid, so that the rows add up to the line's paid."""
    experience, (ultimate, used) = methods.experience, methods.selected
    rows = list(
        zip(experience.paid.origins, experience.paid.latest, experience.case_reserve, ultimate, used, strict=True)
    )
    if (older := experience.prior_reserve) is not None:
        rows.append((PRIOR, prior_paid, older, prior_paid + older, "case"))
    elif prior_paid:
        rows.append((PRIOR, prior_paid, np.nan, prior_paid, "case"))
        sheet.tell([_OLDER_UNRESERVED])
    origins, paid, case, ultimates, names = zip(*rows, strict=True)
    reserve = np.subtract(ultimates, paid)
    sheet.table(
        "reserves", origin=origins, paid=paid, case_reserve=case, ultimate=ultimates, reserve=reserve, method=names
    )
    sheet.by_origin("reserve.ultimate", origins, ultimates)


def paid_development(sheet: Sheet, methods: Methods) -> None:
    pattern, london = methods.paid, methods.london
    extra = {"london_slope": london.slopes, "london_intercept": london.intercepts}
    with suppress(NotApplicableError):
        model = methods.mack[0]
        sigma = np.sqrt(model.sigma2[:-1])
        extra |= {"sigma": sigma, "standard_error": np.sqrt(model.factor_variance[:-1])}
        extra["observed_sigma"] = np.where(model.assumed, np.nan, sigma)
    _development(sheet, "paid", pattern.development, extra, pattern.from_charge)
    growth = np.cumprod(np.append(1.0, pattern.payout.factors))
    shares = divide(growth, growth[-1], np.nan)
    shares[: len(pattern.bare.developed)][pattern.bare.developed == 0] = 0.0
    ages = pattern.payout.ages
    sheet.table("reserving_pattern", age=ages, share=shares, tail=ages > pattern.bare.triangle.ages[-1])


def _development(
    sheet: Sheet, measure: str, development: Development, extra: dict[str, Floats], to_charge: bool = False
) -> None:
    triangle, unknown = development.triangle, np.full(len(development.factors), np.nan)
    ages, ratios = np.asarray(triangle.ages), triangle.link_ratios
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    pairs = ~np.isnan(before + after)
    mean, deviation = ratio_moments(ratios, pairs)
    sheet.table(
        "reserving_factors",
        measure=measure,
        age=ages[:-1],
        next_age=ages[1:],
        to_charge=to_charge & (ages[1:] == ages[-1]),
        ratios=development.used.sum(axis=0),
        volume_weighted=divide(np.nansum(after * pairs, axis=0), np.nansum(before * pairs, axis=0), np.nan),
        simple=mean,
        variation=divide(deviation, mean, np.nan),
        selected=np.where(development.from_zero, np.nan, development.factors),
        to_ultimate=np.where(development.from_zero, np.nan, development.to_ultimate[:-1]),
        **{name: extra.get(name, unknown) for name in ("sigma", "standard_error", "london_slope", "london_intercept")},
    )
    rows, columns = np.nonzero(pairs)
    months = calendar_months(triangle)
    sheet.table(
        "reserving_ratios",
        measure=measure,
        origin=np.array(triangle.origins, object)[rows],
        age=ages[columns],
        months_back=(months[pairs].max(initial=0) - months)[pairs],
        amount=before[pairs],
        next_amount=after[pairs],
        ratio=ratios[pairs],
        used=development.used[pairs],
        excluded=development.excluded[pairs],
        residual=residuals(development, extra.get("observed_sigma", unknown))[pairs],
    )


def coefficients(sheet: Sheet, methods: Methods) -> None:
    from scipy.special import stdtr

    for name, fit in methods.glms.items():
        triangle = methods.paid.development.triangle
        estimates, errors = fit.coefficients()
        t = divide(estimates, errors, np.nan)
        shown = ~np.isnan(estimates)
        sheet.put(f"{name}.dispersion", fit.dispersion)
        sheet.table(
            "reserving_coefficients",
            model=name,
            term=np.repeat(["constant", "origin", "age"], [1, len(triangle.origins), len(triangle.ages)])[shown],
            level=np.array(["", *triangle.origins, *map(str, triangle.ages)], object)[shown],
            estimate=estimates[shown],
            standard_error=errors[shown],
            t=t[shown],
            p_value=2 * stdtr(fit.freedom, -np.abs(t[shown])),
        )
