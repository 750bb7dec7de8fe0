"""The pension fund's internal model, against a plain loop over scenarios."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Row, best_of, peak_memory_mb
from cloture.core.period import Period
from cloture.core.results import Result, merge
from cloture.life.balance import Experience, draw_experience
from cloture.life.history import Floats
from cloture.life.liabilities import Basis
from cloture.life.scenarios import simulate
from cloture.life.vasicek import ShiftedVasicek
from cloture.packs.solvency import load_regime
from cloture.settings.life import LifeSettings
from cloture.simulate.book import simulate as simulate_book
from cloture.simulate.life import deliver
from cloture.steps.life import capital, exits, market, members, mortality, scenarios, standard
from cloture.steps.life.histories import Histories
from cloture.steps.life.model import Model
from cloture.store.site import Site

_PERIOD = Period(2025, 12)
_MEMBERS, _LOOPED = 100_000, 20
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


def plain_balance(
    basis: Basis, accounts: Floats, drawn: Experience, rates: ShiftedVasicek, gaps: Floats, scenario: int
) -> tuple[list[float], list[float]]:
    """One scenario's outflows and best estimates from year 1: each year, what is left is projected to extinction."""

    def year(t: int, saved: Floats, pensions: Floats, index: float, lapse: float, retire: float) -> tuple:
        q = 1 - (1 - basis.death[t]) ** np.exp(basis.sensitivity[t] * index)
        s, r = basis.surrender[t] * lapse, basis.retirement[t] * retire
        cut = np.minimum(1, (1 - q) / np.maximum(s + r, 1e-300))
        s, r = s * cut, np.where(basis.final[t], 1 - q - s * cut, r * cut)
        grown, pensions = saved * (1 + basis.guaranteed_rate), pensions * (1 - q)
        paid = grown * (q * basis.death_benefit + s * basis.surrender_value + r * basis.lump_sum[t])
        total = (paid + pensions + saved * basis.expenses[t]).sum()
        return total, grown * (1 - q - s - r), pensions + grown * r * basis.conversion[t]

    outflows, values, saved, pensions = [], [], accounts, np.zeros(len(accounts))
    for t in range(len(drawn.index)):
        index, lapse, retire = (draws[t, scenario] for draws in (drawn.index, drawn.surrender, drawn.retirement))
        paid, saved, pensions = year(t, saved, pensions, index, lapse, retire)
        left, later = (saved, pensions), []
        for future in range(t + 1, len(basis.death)):
            flow, *left = year(future, *left, index * drawn.lasting, 1.0, 1.0)
            later.append(flow)
        prices = rates.prices(t + 1, np.arange(1.0, len(later) + 1), gaps[t + 1, [scenario]])
        outflows.append(paid)
        values.append(float(np.dot(later, prices[:, 0])))
    return outflows, values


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
    drawn = merge(scenarios.real_world(model, economy, noise, valued, chunk) for chunk in chunks)
    return model, capital.measure_capital(drawn, valued, 0.995)


def measure() -> list[Row]:
    """The loop is given the members already grouped by age, and its draws. Its time is scaled from 20 scenarios."""
    inputs, rng = _inputs(), np.random.default_rng(1)
    ours, model = best_of(lambda: run(inputs), 2), run(inputs)[0]
    economy = market.economy_of(model.market, model.curve, 0.0)
    drawn = draw_experience(scenarios.noise_of(model, LifeSettings().lee_carter), 60, _LOOPED, rng)
    gaps, start = simulate(economy, 60, _LOOPED, rng).gaps, time.perf_counter()
    for scenario in range(_LOOPED):
        plain_balance(model.basis, model.total, drawn, economy.rates, gaps, scenario)
    loop = (time.perf_counter() - start) * 10_000 / _LOOPED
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
