"""Surrender and retirement rates at every age, fitted to the experience or given."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.life.exits import ExitFit, fit_exits, normality
from cloture.life.history import YEARS, require
from cloture.life.lee_carter import LAST_AGE
from cloture.settings.life import ExitModel, Exits
from cloture.steps.life.wording import refuse, remark, warning

RATES = "life_exit_rates"
CAUSES = {"surrender": Text("surrender", "rachat"), "retirement": Text("retirement", "départ en retraite")}

_AGES = np.arange(LAST_AGE + 1)
_USUAL_FINAL_AGE = 60
_NEARLY_ALL = 0.9


def exit_rates(experience: pd.DataFrame | None, period: Period, settings: Exits) -> Result:
    """Each cause's rates from age 0 to the final age, at which all who remain retire."""
    cells = None if experience is None else _cells(experience, period)
    final, findings = _final_age(cells, settings)
    if experience is not None and (late := int((experience["year"] >= period.shift(1).year).sum())):
        words = (
            "{n} rows of exit experience are left out, as their year is not over.",
            "{n} lignes de l'historique des sorties sont écartées, leur année n'étant pas finie.",
        )
        findings.append(remark("exit_year_unfinished", *words, n=late))
    parts = [Result([Figure("life.final_age", final)], findings=findings)]
    for cause in CAUSES:
        model: ExitModel = getattr(settings, cause)
        parts.append(_given(cause, model, final) if model.rates or cells is None else _fit(cause, model, cells, final))
    return merge(parts)


def _cells(experience: pd.DataFrame, period: Period) -> pd.DataFrame:
    """One row for each age and year, over the years that are complete: part of a year would lower the rates."""
    refuse(
        experience[experience["surrenders"] + experience["retirements"] > experience["exposure"] * (1 + 1e-9)],
        "{surrenders:g} surrenders and {retirements:g} retirements out of {exposure:g} members make a rate above 1. "
        "Give as exposure the members present when the year starts.",
        "{surrenders:g} rachats et {retirements:g} départs sur {exposure:g} affiliés font un taux supérieur à 1. "
        "Donnez pour exposition les affiliés présents en début d'année.",
    )
    counts = experience[["surrenders", "retirements"]].astype(float)
    refuse(
        experience[((counts - counts.round()).abs() > 1e-6).any(axis=1)],
        "{surrenders:g} surrenders and {retirements:g} retirements are not whole numbers. Give counts of members, "
        "or set rates by age under [life.exits].",
        "{surrenders:g} rachats et {retirements:g} départs ne sont pas des nombres entiers. Donnez des nombres "
        "d'affiliés, ou renseignez des taux par âge sous [life.exits].",
    )
    dated = experience.assign(year=experience["year"].astype(float))
    known = dated[~(dated["year"] >= period.shift(1).year) & (dated["exposure"] > 0)]
    require(known["year"].nunique(dropna=False), 1, experience["_file"].iloc[0], YEARS)
    grouped = known.groupby(["age", "year"], as_index=False, dropna=False)
    return grouped[["exposure", "surrenders", "retirements"]].sum()


def _final_age(cells: pd.DataFrame | None, settings: Exits) -> tuple[int, list[Finding]]:
    """An assumed age is a warning, unless nearly all do retire at it."""
    if settings.final_age is not None:
        return settings.final_age, []
    oldest = max(settings.retirement.rates, default=None if cells is None else int(cells["age"].max()))
    final = _USUAL_FINAL_AGE if oldest is None else oldest
    retiring = settings.retirement.rates.get(final, 0.0)
    if cells is not None and not settings.retirement.rates:
        last = cells[cells["age"] == final]
        retiring = last["retirements"].sum() / last["exposure"].sum()
    finding = (warning if retiring < _NEARLY_ALL else remark)(
        "final_age_assumed",
        "all who remain are taken to retire in the year that they start aged {age}. Set life.exits.final_age.",
        "tous ceux qui restent sont supposés partir dans l'année qu'ils entament à {age} ans. Renseignez "
        "life.exits.final_age.",
        age=final,
    )
    return final, [finding]


def _given(cause: str, model: ExitModel, final: int) -> Result:
    ages = sorted(model.rates)
    rates = _extended(cause, np.array(ages or [0]), np.array([model.rates[age] for age in ages] or [0.0]))
    missing = warning(
        "no_surrenders",
        "nobody is taken to surrender. Deliver exit_experience, or set life.exits.surrender.rates.",
        "aucun rachat n'est supposé. Fournissez exit_experience, ou renseignez life.exits.surrender.rates.",
    )
    return _published(cause, rates, model.error or 0.0, final, [missing] if cause == "surrender" and not ages else [])


def _fit(cause: str, model: ExitModel, cells: pd.DataFrame, final: int) -> Result:
    """Retirement is fitted from the first age that has one, and short of the final age, where it is not a choice."""
    cells = cells.assign(exits=cells[f"{cause}s"])[cells["age"] <= final - (cause == "retirement")]
    if not cells["exits"].any():
        finding = remark(
            "no_exits",
            "the experience has no {cause} before the final age, so that rate is nil.",
            "l'historique ne compte aucun {cause} avant l'âge final : ce taux est nul.",
            cause=CAUSES[cause],
        )
        return _published(cause, np.zeros(len(_AGES)), model.error or 0.0, final, [finding])
    if cause == "retirement":
        cells = cells[cells["age"] >= cells.loc[cells["exits"] > 0, "age"].min()]
    for age in sorted(set(model.peak_ages) - set(cells["age"])):
        raise SettingsError(
            f"closing.toml, life.exits.{cause}.peak_ages: no experience is fitted at age {age}. "
            f"Use ages from {cells['age'].min()} to {cells['age'].max()} that have some."
        )
    what = Text("Rates of {cause}", "Taux de {cause}", cause=CAUSES[cause])
    fit = fit_exits(cells["age"], cells["exposure"], cells["exits"], model.degree, sorted(set(model.peak_ages)), what)
    error = fit.error if model.error is None else model.error
    rates = _published(cause, _extended(cause, fit.ages, fit.rates), error, final, list(_flat(cause, fit, final)))
    return merge([rates, _diagnostics(cause, fit, cells)])


def _extended(cause: str, ages: Floats, rates: Floats) -> Floats:
    """Linear between the ages and flat outside them, but nobody retires before the first."""
    return np.interp(_AGES, ages, rates, left=0.0 if cause == "retirement" else None)


def _flat(cause: str, fit: ExitFit, final: int) -> Iterator[Finding]:
    if cause == "surrender" or fit.ages[-1] < final - 1:
        yield remark(
            "exit_ages",
            "{cause} rates are fitted from age {first:.0f} to {last:.0f}, and not extrapolated: they are flat beyond.",
            "les taux de {cause} sont ajustés de {first:.0f} à {last:.0f} ans, et restent constants au-delà.",
            cause=CAUSES[cause],
            first=fit.ages[0],
            last=fit.ages[-1],
        )


def _published(cause: str, rates: Floats, error: float, final: int, findings: list[Finding]) -> Result:
    last = final + (cause == "surrender")
    table = pd.DataFrame({"cause": cause, "age": _AGES[:last], "rate": rates[:last]})
    return Result([Figure("life.exit_error", error, segment=cause)], {RATES: table}, findings)


def _diagnostics(cause: str, fit: ExitFit, cells: pd.DataFrame) -> Result:
    table = cells[["age", "year", "exposure", "exits"]].assign(
        fitted=np.interp(cells["age"], fit.ages, fit.rates), residual=fit.residuals
    )
    table.insert(0, "cause", cause)
    figures = [Figure("life.exit_degree", fit.degree, segment=cause)]
    if (tested := normality(fit.residuals)) is None:
        untested = remark(
            "errors_untested",
            "the errors on {cause} rates are too few or too alike to be tested for normality.",
            "les erreurs sur les taux de {cause} sont trop rares ou trop semblables pour un test de normalité.",
            cause=CAUSES[cause],
        )
        return Result(figures, {"life_exit_fit": table}, [untested])
    figures += [
        Figure("life.exit_jarque_bera", tested.jarque_bera, segment=cause),
        Figure("life.exit_shapiro_wilk", tested.shapiro_wilk, segment=cause),
    ]
    rejected = remark(
        "errors_not_normal",
        "the errors on {cause} rates do not look normal (Jarque–Bera p = {jb:.3f}, Shapiro–Wilk p = {sw:.3f}). "
        "Look for a peak age in the fit.",
        "les erreurs sur les taux de {cause} ne semblent pas normales (Jarque–Bera p = {jb:.3f}, Shapiro–Wilk "
        "p = {sw:.3f}). Cherchez un âge de pointe dans l'ajustement.",
        cause=CAUSES[cause],
        jb=tested.jarque_bera,
        sw=tested.shapiro_wilk,
    )
    plot = pd.DataFrame({"cause": cause, "expected": tested.expected, "observed": tested.observed})
    findings = [rejected] if min(tested.jarque_bera, tested.shapiro_wilk) < 0.05 else []
    return Result(figures, {"life_exit_fit": table, "life_exit_pp": plot}, findings)
