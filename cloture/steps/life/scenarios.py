"""A chunk of real-world scenarios, and the risk-neutral ones with their validation."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.seeds import stream
from cloture.life.balance import Noise, draw_experience, project_balance
from cloture.life.capital import assets_needed
from cloture.life.scenarios import TOLERATED_ERRORS, Economy, Scenarios, martingale_tests, simulate, yields
from cloture.settings.life import LeeCarterSettings, Simulation
from cloture.steps.life.model import Model
from cloture.steps.life.wording import warning

NEEDS, FANS, RUINED = "life_assets_needed", "_life_fans", "_life_ruined"
QUANTILES = (0.005, 0.05, 0.25, 0.5, 0.75, 0.95, 0.995)

_CHUNK = 2_500
_MOST_TESTED = 10_000


@dataclass(frozen=True)
class Chunk:
    """Scenarios `first` + 1 to `first` + `count`, of which the `published` first are published."""

    first: int
    count: int
    published: int
    years: int
    seed: int


def chunks(settings: Simulation, seed: int) -> list[Chunk]:
    """They depend on the settings alone, and each has its own stream: no figure depends on how they are run."""
    parts = -(-settings.scenarios // _CHUNK)
    edges = [settings.scenarios * n // parts for n in range(parts + 1)]
    return [
        Chunk(first, last - first, min(max(settings.published - first, 0), last - first), settings.years, seed)
        for first, last in pairwise(edges)
    ]


def noise_of(model: Model, settings: LeeCarterSettings) -> Noise:
    errors = model.exits.by_segment("life.exit_error")
    mortality = model.prospective.value("life.mortality_deviation") if model.is_prospective else 0.0
    walks = settings.projection == "random_walk"
    return Noise(mortality or 0.0, errors["surrender"], errors["retirement"], walks, settings.bias_correction)


def real_world(model: Model, economy: Economy, noise: Noise, standard: Result, chunk: Chunk) -> Result:
    """Project assets and liabilities together, and keep what the capital and the charts need."""
    years, initial = min(chunk.years, model.years), standard.value("life.assets") or 0.0
    world = simulate(economy, years, chunk.count, stream(chunk.seed, "life", "real world", chunk.first))
    experience = draw_experience(noise, years, chunk.count, stream(chunk.seed, "life", "members", chunk.first))
    margin_rate = standard.value("life.margin_rate") or 0.0
    balance = project_balance(
        model.basis, model.total, experience, economy.rates, world.gaps, world.portfolio, margin_rate
    )
    needed, assets = assets_needed(balance), balance.assets(initial)
    needs = {"scenario": chunk.first + 1 + np.arange(chunk.count), "first_year_return": world.portfolio[0] - 1}
    needs |= {f"{kind}_{when}": needed[kind][at] for kind in needed for when, at in (("one_year", 0), ("run_off", -1))}
    ruined = {kind: (amounts > initial).sum(axis=1) for kind, amounts in needed.items()}
    paths = {"assets": assets, "provisions": balance.provisions, "outflow": balance.outflows}
    fans = paths | {"surplus": assets - balance.provisions, "one_year_rate": yields(economy.rates, 1, world.gaps)}
    paths |= {"best_estimate": balance.best_estimates, "mortality_index": np.pad(experience.index, ((1, 0), (0, 0)))}
    tables = {
        NEEDS: pd.DataFrame(needs),
        RUINED: pd.DataFrame({"year": np.arange(1, years + 1), **ruined}),
        FANS: pd.concat([_fan(name, values) for name, values in fans.items()], ignore_index=True),
    }
    return Result(tables=tables | _published("real_world", economy, world, paths, chunk.first, chunk.published))


def risk_neutral(economy: Economy, settings: Simulation, seed: int) -> Result:
    count = min(settings.scenarios, _MOST_TESTED)
    world = simulate(economy, settings.years, count, stream(seed, "life", "risk neutral"), risk_neutral=True)
    years = np.arange(1, settings.years + 1)
    table = pd.concat(
        [
            pd.DataFrame({"test": t.test, "fund": t.fund or "", "year": years, "mean": t.means}).assign(
                standard_error=t.errors, passed=t.passed
            )
            for t in martingale_tests(economy, world)
        ],
        ignore_index=True,
    )
    tables = _published(
        "risk_neutral", economy, world, {"deflator": world.deflators}, 0, min(settings.published, count)
    )
    figures = [Figure("life.martingale_passed", float(table["passed"].mean()))]
    return Result(figures, {"life_scenario_tests": table, **tables}, list(_failures(table)))


def _failures(table: pd.DataFrame) -> Iterator[Finding]:
    if len(failed := table[~table["passed"]]):
        yield warning(
            "martingale_failed",
            "the risk-neutral scenarios miss today's prices by over {n:g} standard errors in {count} tests, from year "
            "{year}. High volatilities need more scenarios, or fewer years.",
            "les scénarios risque-neutre s'écartent des prix du jour de plus de {n:g} erreurs types dans {count} "
            "tests, dès l'année {year}. De fortes volatilités demandent plus de scénarios, ou moins d'années.",
            n=TOLERATED_ERRORS,
            count=len(failed),
            year=failed["year"].min(),
        )


def _fan(name: str, values: Floats) -> pd.DataFrame:
    ranks = np.ceil(np.array(QUANTILES) * values.shape[1] - 1e-9).astype(int) - 1
    places = {"year": np.arange(len(values)).repeat(len(ranks)), "probability": np.tile(QUANTILES, len(values))}
    return pd.DataFrame({"item": name, **places, "value": np.sort(values, axis=1)[:, ranks].ravel()})


def _published(
    measure: str, economy: Economy, world: Scenarios, more: Mapping[str, Floats], first: int, count: int
) -> dict[str, pd.DataFrame]:
    """A table for each measure, so that nobody mixes them, and one of its funds' returns."""
    if not count:
        return {}
    gaps, years, funds = world.gaps[:, :count], len(world.portfolio), len(economy.funds)
    paths = {"one_year_rate": yields(economy.rates, 1, gaps), "ten_year_rate": yields(economy.rates, 10, gaps), **more}
    scenarios = first + 1 + np.arange(count)
    table = {"scenario": scenarios.repeat(years + 1), "year": np.tile(np.arange(years + 1), count)}
    returns = {
        "fund": np.repeat([fund.name for fund in economy.funds], count * years),
        "scenario": np.tile(scenarios.repeat(years), funds),
        "year": np.tile(np.arange(1, years + 1), count * funds),
        "return": world.returns[:, :, :count].transpose(0, 2, 1).ravel() - 1,
    }
    return {
        f"life_{measure}": pd.DataFrame(table | {name: values[:, :count].T.ravel() for name, values in paths.items()}),
        f"life_{measure}_returns": pd.DataFrame(returns),
    }
