"""Lee–Carter, fitted to the population or given, and its prospective table."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.life.history import YEARS, require
from cloture.life.lee_carter import LAST_AGE, LeeCarter, Trend, explained, fit_lee_carter, fit_trend
from cloture.settings.life import LeeCarterSettings
from cloture.steps.life.wording import refuse, remark, warning

TABLE = "prospective_mortality"

_STALE_YEARS = 10
_OLD_AGE = 80


def prospective_mortality(population: pd.DataFrame | None, period: Period, settings: LeeCarterSettings) -> Result:
    """Parameters that are given prevail over the population."""
    if given := settings.given:
        model = LeeCarter(given.first_age, np.array(given.a), np.array(given.b), np.array([given.k]), settings.method)
        return _projected(model, Trend(given.year, given.k, given.drift, given.deviation), period)
    assert population is not None
    cells = _cells(population, period, settings)
    deaths, exposures = (_grid(cells, column) for column in ("deaths", "exposure"))
    model = fit_lee_carter(int(cells["age"].min()), deaths, exposures, settings.method)
    projected = _projected(model, fit_trend(model.k, int(cells["year"].max()), settings.projection), period)
    return merge([Result([Figure("life.mortality_explained", explained(model, deaths, exposures))]), projected])


def _cells(population: pd.DataFrame, period: Period, settings: LeeCarterSettings) -> pd.DataFrame:
    """The ages to fit, over the years that are complete at the valuation date."""
    ages, years, last = population["age"], population["year"], period.shift(1).year - 1
    cells = population[
        ages.between(settings.first_age, settings.last_age) & years.between(settings.first_year or 0, last)
    ]
    require(cells["year"].nunique(), 10, "Lee–Carter", YEARS)
    refuse(
        cells[(cells["exposure"] <= 0) | (cells["deaths"] > 2 * cells["exposure"])],
        "{deaths:g} deaths on an exposure of {exposure:g}, at age {age} in {year}, are no death rate between 0 and 1. "
        "Correct them, or lower life.lee_carter.last_age.",
        "{deaths:g} décès pour une exposition de {exposure:g}, à {age} ans en {year}, ne font pas un taux entre 0 et "
        "1. Corrigez-les, ou baissez life.lee_carter.last_age.",
    )
    refuse(
        cells[(cells["deaths"] == 0) & (settings.method == "svd")],
        'nobody died at age {age} in {year}, and that rate has no logarithm. Set life.lee_carter.method = "poisson".',
        "personne n'est décédé à {age} ans en {year}, et ce taux n'a pas de logarithme. Indiquez "
        'life.lee_carter.method = "poisson".',
    )
    return cells


def _grid(cells: pd.DataFrame, column: str) -> Floats:
    ages, years = (cells[name].to_numpy(int) for name in ("age", "year"))
    grid = np.full((np.ptp(ages) + 1, np.ptp(years) + 1), np.nan)
    grid[ages - ages.min(), years - years.min()] = cells[column]
    for age, year in np.argwhere(np.isnan(grid)):
        raise DataError(
            Text(
                "{file} has no row for age {age} in {year}. Add it, or narrow the fit with first_age, last_age and "
                "first_year under [life.lee_carter].",
                "{file} n'a pas de ligne pour {age} ans en {year}. Ajoutez-la, ou resserrez l'ajustement avec "
                "first_age, last_age et first_year sous [life.lee_carter].",
                file=cells["_file"].iloc[0],
                age=ages.min() + age,
                year=years.min() + year,
            )
        )
    return grid


def _projected(model: LeeCarter, trend: Trend, period: Period) -> Result:
    years, ages = np.arange(period.year, period.year + LAST_AGE + 2), np.arange(model.first_age, LAST_AGE + 1)
    k = trend.central(years)
    with np.errstate(all="ignore"):  # extreme given parameters: a rate of 0 or 1 does not move with the index
        rates, sensitivities = model.table(k), np.nan_to_num(model.sensitivities(k), posinf=0.0, neginf=0.0)
    table = {"age": ages.repeat(len(years)), "year": np.tile(years, len(ages)), "q": rates.ravel()}
    past, ahead = np.arange(trend.year - len(model.k), trend.year) + 1, np.arange(trend.year + 1, period.year + 41)
    index = {
        "year": np.r_[past, ahead],
        "k": np.r_[model.k, trend.central(ahead)],
        "projected": np.r_[past, ahead] > trend.year,
    }
    return Result(
        [Figure("life.mortality_drift", trend.drift), Figure("life.mortality_deviation", trend.deviation)],
        {
            TABLE: pd.DataFrame(table | {"sensitivity": sensitivities.ravel()}),
            "life_mortality_ages": pd.DataFrame({"age": ages[: len(model.a)], "a": model.a, "b": model.b}),
            "life_mortality_index": pd.DataFrame(index),
        },
        list(_cautions(model, trend, period)),
    )


def _cautions(model: LeeCarter, trend: Trend, period: Period) -> Iterator[Finding]:
    last = model.first_age + len(model.a) - 1
    yield (warning if last < _OLD_AGE else remark)(
        "table_closed",
        "death rates are extrapolated from age {last} to 120, where the prospective table ends.",
        "les taux de décès sont extrapolés de {last} ans à 120 ans, où finit la table prospective.",
        last=last,
    )
    if period.year - trend.year > _STALE_YEARS:
        yield warning(
            "old_population",
            "the mortality trend is extrapolated from {year}. Deliver later deaths and exposures.",
            "la tendance de la mortalité est extrapolée depuis {year}. Fournissez des décès et expositions récents.",
            year=trend.year,
        )
    if rising := int((model.b * trend.drift > 0).sum()):
        yield remark(
            "mortality_rises",
            "projected mortality rises for ever at {n} of the fitted ages.",
            "la mortalité projetée croît sans fin à {n} des âges ajustés.",
            n=rising,
        )
