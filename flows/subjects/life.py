"""The pension fund: its fits, best estimate, standard formula and internal model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from cloture.core.results import Result, merge
from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.packs import mortality, solvency
from cloture.steps.life.exits import RATES
from cloture.steps.life.market import RATE_KEYS, RETURNS
from cloture.steps.life.members import POINTS
from cloture.steps.life.model import Model
from cloture.steps.life.mortality import TABLE
from cloture.steps.life.scenarios import FANS, NEEDS, RUINED, chunks
from cloture.steps.life.wording import remark
from flows.context import Close
from flows.subjects.inputs import part_of
from tasks import life as tasks

_NO_MEMBERS = ("No members were delivered.", "Aucun fichier d'affiliés n'a été fourni.")
_FITTED_ONLY = (
    "no members were delivered, so its models are fitted and nothing is valued.",
    "aucun fichier d'affiliés n'a été fourni : ses modèles sont ajustés, et rien n'est évalué.",
)


def read(close: Close) -> None:
    """Refuse the members that cannot be valued."""
    if "members" in close.snapshots and "life_members" not in close.results:
        extract, line = close.snapshots["members"], close.settings.life.line
        close.results["life_members"] = close.run(
            tasks.group_members, site=close.site, extract=extract, period=close.period, line=line
        )


def value(close: Close) -> None:
    """Without members, the histories that were delivered are still fitted."""
    read(close)
    _fit(close)
    if "members" not in close.snapshots:
        if {"life_mortality", "life_exits", "life_market"} & close.results.keys():
            return close.note(remark("no_members", *_FITTED_ONLY))
        return close.skip("life", Text(*_NO_MEMBERS))
    settings = close.settings.life
    valued = close.run(
        tasks.value_fund,
        model=_model(close),
        funds=part_of(close, "life_market", "life_funds"),
        regime=settings.regime,
        packs=close.own_files(solvency.OWN_FOLDER),
        assets=settings.assets,
        asset_ratio=settings.asset_ratio,
    )
    simulated = [_simulate(close, valued)] if settings.funds else []
    close.results["life"] = merge([close.results["life_members"], valued, *simulated])
    return None


def prospective_table(close: Close) -> Result | None:
    """The table `prospective_mortality`. None if there is no population and no given model."""
    settings = close.settings.life.lee_carter
    population = None if settings.given else close.snapshots.get("population")
    if "life_mortality" not in close.results and (population or settings.given):
        close.results["life_mortality"] = close.run(
            tasks.project_mortality, site=close.site, population=population, period=close.period, settings=settings
        )
    return close.results.get("life_mortality")


def revalue(close: Close, shocks: Sequence[Shock], label: str) -> Result | None:
    """The fund's cash flows under each shock, in table `_shocked_cash_flows`. None if there is no fund.

    The caller discounts them on the close's curve, so that curve decides at which ages a shock costs.
    """
    if "life" not in close.results:
        return None
    model = replace(_model(close), discount_rate=None) if "curve" in close.results else _model(close)
    return close.map(tasks.shock_fund, {label: {"model": model, "shocks": list(shocks)}})[label]


def _fit(close: Close) -> None:
    settings, snapshots, common = close.settings.life, close.snapshots, {"site": close.site, "period": close.period}
    prospective_table(close)
    if {"members", "exit_experience"} & snapshots.keys():
        experience = snapshots.get("exit_experience")
        close.results["life_exits"] = close.run(
            tasks.fit_exits, **common, experience=experience, settings=settings.exits
        )
    if {"members", "rate_history", "price_history"} & snapshots.keys():
        close.results["life_market"] = close.run(
            tasks.fit_market,
            **common,
            rate_history=snapshots.get("rate_history"),
            price_history=snapshots.get("price_history"),
            rates=settings.rates,
            funds=settings.funds,
            correlations=settings.correlations,
        )


def _simulate(close: Close, valued: Result) -> Result:
    settings, seed, model = close.settings.life, close.settings.close.seed, _model(close)
    fitted = part_of(close, "life_market", *RATE_KEYS, "life_funds", "life_correlations", RETURNS)
    shared = {
        "model": model,
        "fitted": fitted,
        "term_premium": settings.rates.term_premium,
        "valued": valued.select("life.assets", "life.provisions", "life.margin_rate"),
    }
    jobs = {
        f"scenarios {chunk.first + 1} to {chunk.first + chunk.count}": shared
        | {"lee_carter": settings.lee_carter, "chunk": chunk}
        for chunk in chunks(settings.simulation, seed)
    }
    drawn = merge(part.select(NEEDS, RUINED, FANS) for part in close.map(tasks.project_fund, jobs).values())
    close.run(tasks.validate_scenarios, model=model, fitted=fitted, settings=settings.simulation, seed=seed)
    return close.run(tasks.measure_capital, **shared, chunks=drawn, level=settings.simulation.level, seed=seed)


def _model(close: Close) -> Model:
    settings = close.settings.life
    return Model(
        site=close.site,
        period=close.period,
        own_tables=close.own_files(mortality.OWN_FOLDER),
        points=part_of(close, "life_members", POINTS),
        exits=part_of(close, "life_exits", RATES, "life.final_age", "life.exit_error"),
        prospective=part_of(close, "life_mortality", TABLE, "life.mortality_deviation"),
        yield_curve=part_of(close, "curve", "curve"),
        market=part_of(close, "life_market", *RATE_KEYS),
        contract=settings.contract,
        mortality=settings.mortality,
        discount_rate=settings.discount_rate,
    )
