"""From the chunks of scenarios to capital, ruin, fans and the assets' value at risk."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.seeds import stream
from cloture.core.text import Text
from cloture.life.capital import (
    RUINS,
    Tail,
    bootstrap_years,
    historical_years,
    lognormal_moments,
    normal_tail,
    sample_tail,
)
from cloture.life.history import LEAST_STEPS
from cloture.life.scenarios import Economy, first_year
from cloture.steps.life.market import RETURNS
from cloture.steps.life.model import Model
from cloture.steps.life.scenarios import FANS, NEEDS, RUINED
from cloture.steps.life.wording import remark, warning

CASES = {
    "accounting_one_year": Text("Accounting ruin, one year", "Ruine comptable, un an"),
    "accounting_run_off": Text("Accounting ruin, run-off", "Ruine comptable, jusqu'à extinction"),
    "operational_one_year": Text("Operational ruin, one year", "Ruine opérationnelle, un an"),
    "operational_run_off": Text("Operational ruin, run-off", "Ruine opérationnelle, jusqu'à extinction"),
}

_BOOTSTRAP_DRAWS = 20_000
_NEGLIGIBLE = 0.01


def measure_capital(chunks: Result, standard: Result, level: float) -> Result:
    """Capital is the quantile of the assets needed, less today's provisions. It and its TVaR are floored at nil."""
    needs, assets = chunks.tables[NEEDS], standard.value("life.assets") or 0.0
    provisions, rows = standard.value("life.provisions") or 0.0, []
    for case in CASES:
        tail, ruin = sample_tail(needs[case].to_numpy() - provisions, level), float((needs[case] > assets).mean())
        error = tail.standard_error if tail.high > 0 else 0.0
        rows.append((case, max(tail.var, 0.0), tail.var, error, tail.low, tail.high, max(tail.tvar, 0.0), ruin))
    columns = ["case", "capital", "var", "standard_error", "low", "high", "tvar", "ruin_probability"]
    table = pd.DataFrame(rows, columns=columns)
    keys = {
        "ruin_capital": "capital",
        "ruin_capital_se": "standard_error",
        "ruin_tvar": "tvar",
        "ruin_probability": "ruin_probability",
    }
    figures = [Figure("life.capital", table["capital"][0]), Figure("life.capital_se", table["standard_error"][0])]
    figures += [
        Figure(f"life.{key}", value, segment=case)
        for key, column in keys.items()
        for case, value in zip(CASES, table[column], strict=True)
    ]
    tables = {
        "life_capital": table,
        "life_ruin": (chunks.tables[RUINED].groupby("year")[list(RUINS)].sum() / len(needs)).reset_index(),
        "life_fans": chunks.tables[FANS].groupby(["item", "year", "probability"], as_index=False)["value"].mean(),
    }
    return Result(figures, tables, list(_cautions(table, assets - provisions)))


def horizon(chunks: Result, model: Model) -> Result:
    """Flows after the last simulated year bear no later risk, which matters unless they are negligible."""
    years = int(chunks.tables[RUINED]["year"].max())
    values = model.flows.amounts * model.curve.discount(model.flows.times)
    if not (left := float(values[years:].sum())) > _NEGLIGIBLE * values.sum():
        return Result()
    finding = warning(
        "run_off_cut_short",
        "its scenarios stop after {years} years, with {share:.0%} of the best estimate still to pay, so the capital "
        "and ruin over the run-off cover those years only. Raise life.simulation.years.",
        "ses scénarios s'arrêtent après {years} ans, quand il reste à payer {share:.0%} de la meilleure estimation : "
        "le capital et la ruine jusqu'à extinction ne couvrent que ces années. Augmentez life.simulation.years.",
        years=years,
        share=left / values.sum(),
    )
    return Result(findings=[finding])


def asset_risk(chunks: Result, economy: Economy, market: Result, assets: float, level: float, seed: int) -> Result:
    """The loss on the assets over a year, before any outflow, by each method that the data allow."""
    means, covariance = first_year(economy)
    mean, deviation = lognormal_moments(means, covariance, economy.weights)
    tails = {
        "monte_carlo": sample_tail(-assets * chunks.tables[NEEDS]["first_year_return"].to_numpy(), level),
        "parametric": normal_tail(assets * (1 - mean), assets * deviation, level),
    }
    past, findings = _from_history(economy, market.tables[RETURNS], assets, level, seed)
    figures = [
        Figure(key, value, segment=method)
        for method, tail in (tails | past).items()
        for key, value in (("life.asset_var", tail.var), ("life.asset_tvar", tail.tvar))
    ]
    return Result(figures, findings=findings)


def _from_history(
    economy: Economy, past: pd.DataFrame, assets: float, level: float, seed: int
) -> tuple[dict[str, Tail], list[Finding]]:
    """Both methods need every fund's history: holding one still would understate the loss."""
    held = [fund for fund in economy.funds if fund.weight]
    series = [past.loc[past["fund"] == fund.name, "log_return"].to_numpy(float) for fund in held]
    if min(map(len, series)) < LEAST_STEPS or 12 % past["months"].iloc[0]:
        finding = remark(
            "no_historical_var",
            "the historical and bootstrap values at risk are left out. They need 24 monthly, quarterly or yearly "
            "returns that every fund shares in price_history.",
            "les VaR historique et par bootstrap ne sont pas calculées. Il leur faut, dans price_history, 24 "
            "rendements mensuels, trimestriels ou annuels communs à tous les fonds.",
        )
        return {}, [finding]
    returns, steps, weights = np.column_stack(series), 12 // int(past["months"].iloc[0]), [f.weight for f in held]
    samples = {
        "historical": historical_years(returns, steps),
        "bootstrap": bootstrap_years(returns, steps, _BOOTSTRAP_DRAWS, stream(seed, "life", "asset bootstrap")),
    }
    few = remark(
        "few_past_years",
        "the historical value at risk is the worst of only {n} overlapping years.",
        "la VaR historique est la pire de seulement {n} années glissantes.",
        n=len(samples["historical"]),
    )
    tails = {method: sample_tail(assets * (1 - years @ weights), level) for method, years in samples.items()}
    return tails, [few] if len(samples["historical"]) * (1 - level) < 1 else []


def _cautions(table: pd.DataFrame, surplus: float) -> Iterator[Finding]:
    for case in table.loc[table["var"] < 0, "case"]:
        yield remark(
            "capital_floored",
            "the provisions alone are enough for this case, so its capital is nil: {case}.",
            "les provisions suffisent à elles seules dans ce cas, dont le capital est donc nul : {case}.",
            case=CASES[case],
        )
    if surplus < table["capital"][0]:
        yield warning(
            "capital_not_covered",
            "its surplus of {surplus:,.0f} is below the internal model's one-year capital of {capital:,.0f}.",
            "son surplus de {surplus:,.0f} est inférieur au capital à un an du modèle interne, {capital:,.0f}.",
            surplus=surplus,
            capital=table["capital"][0],
        )
