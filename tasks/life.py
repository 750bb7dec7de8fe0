"""The pension fund's tasks."""

from collections.abc import Mapping, Sequence

import pandas as pd

from cloture.core.period import Period
from cloture.core.results import Result, Snapshot, Source, merge
from cloture.core.shock import Shock
from cloture.packs.solvency import load_regime, own_packs
from cloture.settings.life import Exits, FundTerms, LeeCarterSettings, Rates, Simulation
from cloture.steps.life import capital, exits, market, members, mortality, scenarios, standard, value
from cloture.steps.life.histories import Histories
from cloture.steps.life.model import Model
from cloture.store.site import Site
from tasks.step import step


@step("Group the members")
def group_members(site: Site, extract: Snapshot, period: Period, line: str) -> Result:
    """Add up the accounts by line and age."""
    return members.model_points(site.read(extract), period, line)


@step("Project mortality")
def project_mortality(site: Site, population: Snapshot | None, period: Period, settings: LeeCarterSettings) -> Result:
    """Fit Lee–Carter, project its index and close its table."""
    return mortality.prospective_mortality(_read(site, population), period, settings)


@step("Fit the exit rates")
def fit_exits(site: Site, experience: Snapshot | None, period: Period, settings: Exits) -> Result:
    """Surrender and retirement rates by age, with the tests of their errors."""
    return exits.exit_rates(_read(site, experience), period, settings)


@step("Fit rates and funds")
def fit_market(
    site: Site,
    rate_history: Snapshot | None,
    price_history: Snapshot | None,
    period: Period,
    rates: Rates,
    funds: Mapping[str, FundTerms],
    correlations: market.Correlations,
) -> Result:
    """The Vasicek short rate, each fund's drift and volatility, and their correlations."""
    histories = Histories(period, _read(site, rate_history), _read(site, price_history))
    return market.fit_market(histories, rates, funds, correlations)


@step("Value the pension fund")
def value_fund(
    model: Model, funds: Result, regime: str, packs: Sequence[Source], assets: float | None, asset_ratio: float | None
) -> Result:
    """Cash flows and best estimate, then the fund's own standard formula and margins."""
    pack = load_regime(regime, model.period.end, own_packs(model.site, packs))
    return merge([value.value_fund(model), standard.standard_formula(model, funds, pack, assets, asset_ratio)])


@step("Shock the pension fund")
def shock_fund(model: Model, shocks: Sequence[Shock]) -> Result:
    """Its cash flows under each shock."""
    return Result(tables={"_shocked_cash_flows": model.shocked_flows(shocks)})


@step("Project the pension fund")
def project_fund(
    model: Model,
    fitted: Result,
    term_premium: float,
    lee_carter: LeeCarterSettings,
    valued: Result,
    chunk: scenarios.Chunk,
) -> Result:
    """Assets and liabilities together, over one chunk of real-world scenarios."""
    economy = market.economy_of(fitted, model.curve, term_premium)
    return scenarios.real_world(model, economy, scenarios.noise_of(model, lee_carter), valued, chunk)


@step("Test the risk-neutral scenarios")
def validate_scenarios(model: Model, fitted: Result, settings: Simulation, seed: int) -> Result:
    """Draw them, and check that they give back today's prices."""
    return scenarios.risk_neutral(market.economy_of(fitted, model.curve, 0.0), settings, seed)


@step("Measure the pension fund's capital")
def measure_capital(
    model: Model, fitted: Result, term_premium: float, valued: Result, chunks: Result, level: float, seed: int
) -> Result:
    """Ruin and capital at one year and over the run-off, and the value at risk of the assets."""
    economy, assets = market.economy_of(fitted, model.curve, term_premium), valued.value("life.assets") or 0.0
    risk = capital.asset_risk(chunks, economy, fitted, assets, level, seed)
    return merge([capital.measure_capital(chunks, valued, level), capital.horizon(chunks, model), risk])


def _read(site: Site, snapshot: Snapshot | None) -> pd.DataFrame | None:
    return None if snapshot is None else site.read(snapshot)
