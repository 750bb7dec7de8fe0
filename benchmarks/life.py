"""The pension fund's internal model, against a plain loop over scenarios."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from math import exp, sqrt
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, best_in_turn, peak_memory_mb
from cloture.core.arrays import Floats
from cloture.core.period import Period
from cloture.core.results import Result, merge
from cloture.life.balance import Experience, draw_experience
from cloture.life.funds import cholesky
from cloture.life.liabilities import Basis, competing, remaining_outflows
from cloture.life.scenarios import Economy
from cloture.packs.solvency import load_regime
from cloture.settings.life import LifeSettings
from cloture.simulate.book import simulate as simulate_book
from cloture.simulate.life import deliver
from cloture.steps.life import capital, exits, market, members, mortality, scenarios, standard
from cloture.steps.life.histories import Histories
from cloture.steps.life.model import Model
from cloture.store.site import Site

_PERIOD = Period(2025, 12)
_MEMBERS, _LOOPED = 100_000, 500
_SETTINGS = {
    "rates": {"speed": 0.3, "volatility": 0.008},
    "funds": {
        "equities": {"weight": 0.26, "drift": 0.07, "volatility": 0.187},
        "mutual_funds": {"weight": 0.44, "drift": 0.04, "volatility": 0.016},
        "bonds": {"weight": 0.3, "kind": "bond", "maturity": 10, "spread": 0.01, "volatility": 0.025},
    },
    "discount_rate": 0.035,
    "exits": {"final_age": 65},
    "simulation": {"scenarios": 10_000, "years": 60},
}


def plain_markets(economy: Economy, years: int, count: int, rng: np.random.Generator) -> Iterator[tuple[list, list]]:
    """Each scenario's rate and portfolio return, year by year, for equity and bond funds."""
    rates, model, lower = economy.rates, economy.rates.model, cholesky(economy.correlations)
    terms = np.array([float(fund.maturity) for fund in economy.funds])
    logs, loadings = [np.log(rates.prices(t, terms, np.zeros(1))[:, 0]) for t in range(years)], model.loading(terms)
    b, variance = float(model.loading(1)), float(model.loading(2)) / 2
    for draws in rng.standard_normal((len(terms) + 2, years, count)).T:
        gap, gaps, returns = 0.0, [], []
        for t, normals in enumerate(draws):
            moves, total = lower @ normals[1:], 0.0
            for n, fund in enumerate(economy.funds):
                if fund.kind == "equity":
                    expected = exp(fund.drift)
                else:
                    expected = exp((loadings[n] * gap - logs[t][n]) / fund.maturity) + fund.spread
                total += fund.weight * expected * exp(fund.volatility * moves[n + 1] - fund.volatility**2 / 2)
            gap = gap * exp(-model.speed) + model.volatility * (b * moves[0] + sqrt(variance - b**2) * normals[0])
            gaps.append(gap)
            returns.append(total)
        yield gaps, returns


def plain_loop(
    basis: Basis, accounts: Floats, drawn: Experience, economy: Economy, margin_rate: float, rng: np.random.Generator
) -> Floats:
    """The assets that avoid accounting and operational ruin over the run-off, one scenario and one year at a time.

    It is in NumPy over the ages, and never projects a scenario twice: what no scenario changes is worked out once.
    """
    central, up, down = ([np.hstack(pair) for pair in remaining_outflows(basis.shifted(h))] for h in (0, 0.01, -0.01))
    slopes = [(higher - lower) / 0.02 * drawn.lasting for higher, lower in zip(up, down, strict=True)]
    terms = [np.arange(1.0, len(table) + 1) for table in central]
    prices = [economy.rates.prices(t, ahead, np.zeros(1))[:, 0] for t, ahead in enumerate(terms)]
    loadings = [economy.rates.model.loading(ahead) for ahead in terms]
    years, count = drawn.index.shape
    needs = np.zeros((2, count))
    for n, (gaps, returns) in enumerate(plain_markets(economy, years, count, rng)):
        saved, pensions, growth, spent, needed, best = accounts, np.zeros(len(accounts)), 1.0, 0.0, 0.0, 0.0
        for t, index in enumerate(drawn.index[:, n]):
            q = 1 - np.exp(-basis.force[t] * np.exp(basis.sensitivity[t] * index))
            s, r = basis.surrender[t] * drawn.surrender[t, n], basis.retirement[t] * drawn.retirement[t, n]
            s, r = competing(q, s, r, basis.final[t])
            grown, pensions = saved * (1 + basis.guaranteed_rate), pensions * (1 - q)
            paid = grown @ (q * basis.death_benefit + s * basis.surrender_value + r * basis.lump_sum[t])
            growth *= returns[t]
            spent += (paid + pensions.sum() + saved.sum() * basis.expenses[t]) / growth
            saved, pensions = grown * (1 - q - s - r), pensions + grown * r * basis.conversion[t]
            held = np.concatenate([saved, pensions])
            later = central[t + 1] @ held + index * (slopes[t + 1] @ held)
            later *= prices[t + 1] * np.exp(-loadings[t + 1] * gaps[t])
            best = later.sum()
            needed = max(needed, spent + (best + margin_rate * (terms[t + 1] @ later)) / growth)
        needs[:, n] = needed, spent + best / growth
    return needs


def _inputs() -> tuple[pd.DataFrame, Result, Result]:
    rng, extracts = np.random.default_rng(1), deliver(simulate_book(scale=0.01), _PERIOD).extracts
    settings, place = LifeSettings.model_validate(_SETTINGS), {"_file": "simulated", "_row": 1}
    fund = pd.DataFrame({"age": rng.integers(20, 65, _MEMBERS), "account_value": rng.lognormal(10, 1, _MEMBERS)})
    return (
        fund.assign(member_id="", birth_date=pd.NaT, line=None, **place),
        exits.exit_rates(extracts["exit_experience"].assign(**place), _PERIOD, settings.exits),
        mortality.prospective_mortality(extracts["population"].assign(**place), _PERIOD, settings.lee_carter),
    )


def run(inputs: tuple[pd.DataFrame, Result, Result] | None = None) -> tuple[Model, Result]:
    """From the members to the capital, with the fans and the published scenarios."""
    (fund, rates, table), settings = inputs or _inputs(), LifeSettings.model_validate(_SETTINGS)
    points = members.model_points(fund, _PERIOD, "pension")
    fitted = market.fit_market(Histories(_PERIOD, None, None), settings.rates, settings.funds, {})
    terms = (settings.contract, settings.mortality, settings.discount_rate)
    model = Model(Site(Path(tempfile.gettempdir())), _PERIOD, (), points, rates, table, Result(), fitted, *terms)
    valued = standard.standard_formula(model, fitted, load_regime("qis4", _PERIOD.end), None, None)
    economy, noise = market.economy_of(fitted, model.curve, 0.0), scenarios.noise_of(model, settings.lee_carter)
    chunks = scenarios.chunks(settings.simulation, 1)
    with ThreadPoolExecutor(2) as threads:  # as the close runs them
        drawn = merge(threads.map(lambda chunk: scenarios.real_world(model, economy, noise, valued, chunk), chunks))
    return model, capital.measure_capital(drawn, valued, 0.995)


def measure() -> list[Row]:
    """The loop is given the members already grouped by age, and draws no fans. Its time is scaled up."""
    inputs, rng = _inputs(), np.random.default_rng(1)
    model = run(inputs)[0]
    economy = market.economy_of(model.market, model.curve, 0.0)
    drawn = draw_experience(scenarios.noise_of(model, LifeSettings().lee_carter), 60, _LOOPED, rng)
    ours, loop = best_in_turn(
        lambda: run(inputs), lambda: plain_loop(model.basis, model.total, drawn, economy, 0.001, rng), repeats=8
    )
    loop *= 10_000 / _LOOPED
    memory, work = (
        peak_memory_mb("from benchmarks.life import run; run()"),
        "10,000 scenarios × 60 years, 100,000 members",
    )
    peer, ratio = f"a loop over scenarios: {loop:.0f} s, scaled from {_LOOPED}", loop / ours
    return [
        Row(f"Pension fund: {work}", f"{ours:.2f} s", peer, f"{ratio:.0f} times as fast", "50 times", ratio >= 50),
        Row(
            "Pension fund: peak memory of the same",
            f"{memory:.0f} MB",
            "",
            f"{memory:.0f} MB",
            "1,500 MB",
            memory < 1500,
        ),
    ]
