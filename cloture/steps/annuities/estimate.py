"""The best estimate, its margins and profit and loss, the scenario grid and the shocked valuations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cloture.annuities.accounts import profit_and_loss
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, merge
from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.settings.annuities import AnnuityAssumptions, AnnuityScenario
from cloture.steps.annuities import caveats
from cloture.steps.annuities.model import Model
from cloture.steps.annuities.refusals import outside_table
from cloture.steps.annuities.totals import Place, figures, ratios, sums


def best_estimate(model: Model, assumptions: AnnuityAssumptions, market: Result | None, reserves: Result) -> Result:
    if errors := outside_table(model.fund, model.table(assumptions.table)):
        return Result(findings=errors)
    curve = model.curve(assumptions, market)
    projection, flows = model.run(assumptions)
    timed = (flows.cash_flows * flows.times * curve.discount(flows.times)).sum(axis=-1)
    rows = model.by_relation(value=flows.best_estimate(curve), timed=timed)
    estimate, statutory = sums(rows, rows["value"]), _totals(reserves, "annuity.statutory")
    margin = {place: statutory[place] - value for place, value in estimate.items()}
    account = profit_and_loss(projection, flows, curve, assumptions.tax_rate)
    years = model.by_relation(year=np.broadcast_to(flows.times[1:], account["profit"].shape), **account)
    years = years[years["in_force"] > 0]
    valued = Result(
        figures=[
            *figures("best_estimate", estimate),
            *figures("security_margin", margin),
            *figures("security_margin_rate", ratios(margin, estimate)),
            *figures("duration", ratios(sums(rows, rows["timed"]), estimate)),
        ],
        tables={
            "annuity_cash_flows": model.cash_flows(flows),
            "annuity_projection": years,
            "annuity_profit_and_loss": years.groupby("year", as_index=False)[list(account)].sum(),
            "annuity_assumptions": pd.DataFrame([_stated(model, assumptions, market)]),
        },
    )
    carried = statutory | _totals(reserves, "annuity.booked")
    adequacy = _adequacy(carried, estimate, assumptions.risk_margin_rate)
    return merge([valued, adequacy, caveats.of_best_estimate(model, assumptions, market)])


def scenario_grid(
    model: Model,
    assumptions: AnnuityAssumptions,
    scenarios: Sequence[AnnuityScenario] | None,
    market: Result | None,
    reserves: Result,
) -> Result:
    """A scenario whose table does not cover every annuitant is left out, with a finding."""
    statutory, parts = _totals(reserves, "annuity.statutory"), []
    for number, scenario in enumerate(_usual(model.library.amounts_in) if scenarios is None else scenarios, 1):
        chosen = assumptions.model_copy(update=scenario.model_dump(exclude={"name"}, exclude_none=True))
        setting = f"annuities.scenarios[{number}].table"
        if errors := outside_table(model.fund, model.table(chosen.table, setting)):
            parts.append(Result(findings=[_left_out(scenario.name, errors[0].message)]))
            continue
        cells = model.by_relation(value=model.run(chosen)[1].best_estimate(model.curve(chosen, market)))
        parts.append(_scenario(scenario.name, _stated(model, chosen, market), sums(cells, cells["value"]), statutory))
        if chosen.table not in (None, assumptions.table):
            parts.append(caveats.of_table(model, chosen.table))
    grid = merge(parts)
    return Result(grid.figures, grid.tables, list(dict.fromkeys(grid.findings)), grid.rules)


def shocked(model: Model, assumptions: AnnuityAssumptions, shocks: Sequence[Shock]) -> Result:
    """An annuitant has no right to surrender, so lapse shocks change nothing."""
    frames = [model.cash_flows(model.run(assumptions, shock)[1]).assign(shock=shock.name) for shock in shocks]
    columns = ["line", "shock", "time", "amount"]
    table = pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)
    return Result(tables={"_shocked_cash_flows": table})


def _usual(amounts_in: int) -> list[AnnuityScenario]:
    """Two tables and two rates, at half the table's mortality and 10 a head."""
    return [
        AnnuityScenario(
            name=f"{table} {label}", table=table, rate=rate, mortality=0.5, expense_per_head=10 / amounts_in
        )
        for table in ("TD88-90", "PF60-64")
        for label, rate in (("5%", 0.05), ("3.5%", 0.035))
    ]


def _totals(result: Result, key: str) -> dict[Place, float]:
    return {(figure.line, figure.segment): figure.value for figure in result.figures if figure.key == key}


def _stated(model: Model, chosen: AnnuityAssumptions, market: Result | None) -> dict[str, str | float]:
    """The rate is null where the close's curve is used."""
    on_curve = chosen.rate is None and market is not None
    return {
        "table": model.table(chosen.table).name,
        "mortality": chosen.mortality,
        "rate": np.nan if on_curve else float(model.curve(chosen, market).rates[0]),
        "revaluation": chosen.revaluation,
        "expense_per_head": chosen.expense_per_head,
    }


def _scenario(name: str, stated: dict, estimate: dict[Place, float], statutory: dict[Place, float]) -> Result:
    margin = {place: statutory[place] - value for place, value in estimate.items()}
    columns = {"best_estimate": estimate, "security_margin": margin, "security_margin_rate": ratios(margin, estimate)}
    rows = [
        {"scenario": name, **stated, "line": place[0], "relation": place[1], "statutory": statutory[place]}
        | {column: values.get(place, np.nan) for column, values in columns.items()}
        for place in estimate
    ]
    return Result(
        figures=[
            Figure(f"annuity.scenario.{column}", value, line, name)
            for column, values in columns.items()
            for (line, relation), value in values.items()
            if relation is None
        ],
        tables={"annuity_scenarios": pd.DataFrame(rows)},
    )


def _adequacy(carried: dict[Place, float], estimate: dict[Place, float], margin_rate: float) -> Result:
    """The fund is tested as a whole: one line's surplus offsets another's shortfall."""
    lines = [place for place in estimate if place[0] is not None and place[1] is None]
    held = {place: carried[place] for place in lines} | {(None, None): sum(carried[place] for place in lines)}
    required = {place: estimate[place] * (1 + margin_rate) for place in held}
    surplus = {place: held[place] - required[place] for place in held}
    shortfall = -surplus[None, None] if -surplus[None, None] > 1e-12 * required[None, None] else 0.0
    message = Text(
        "The annuity reserve is {shortfall:,.0f} below the best estimate and its risk margin. Book the shortfall.",
        "La provision des rentes est inférieure de {shortfall:,.0f} à la meilleure estimation et à sa marge de risque. "
        "Comptabilisez l'insuffisance.",
        shortfall=shortfall,
    )
    return Result(
        figures=[
            *figures("lat_carried", held),
            *figures("lat_required", required),
            *figures("lat_surplus", surplus),
            Figure("annuity.lat_shortfall", shortfall),
        ],
        findings=[Finding("annuities.inadequate", message)] if shortfall else [],
    )


def _left_out(name: str, why: Text) -> Finding:
    message = Text("Scenario {name} is left out. {why}", "Le scénario {name} est écarté. {why}", name=name, why=why)
    return Finding("annuities.scenario_left_out", message)
