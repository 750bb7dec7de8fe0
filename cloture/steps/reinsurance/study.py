"""The retention study: every retention on the same simulated years, and the best one within the appetite."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import fsum, inf, isfinite, nan

import numpy as np
import pandas as pd

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.seeds import stream
from cloture.core.text import Text
from cloture.reinsurance.retention import Portfolio, net_result, risk, worst_of
from cloture.settings.pricing import LineModel, StudySettings
from cloture.steps.reinsurance.fit import model_of

CHUNK_YEARS = 250_000
NO_COVER = "none"
_MEASURES = (
    "mean",
    "deviation",
    "variation",
    "value_at_risk",
    "tail_value_at_risk",
    "ruin_probability",
    "after_capital",
)


def portfolios_of(
    fits: Result, lines: Mapping[str, LineModel], settings: StudySettings
) -> tuple[dict[str, Portfolio], list[Finding]]:
    """The lines that can be studied, and a finding for each that cannot."""
    portfolios, findings = {}, []
    for line, given in lines.items():
        large = model_of(fits, line)
        known = {n: fits.value(f"xl.model.{n}", line) for n in ("premium", "attritional_mean", "attritional_deviation")}
        values = [value for value in known.values() if value is not None]
        if large is None or len(values) < len(known):
            findings.append(
                _left_out(line, [n for n, v in known.items() if v is None] + ["frequency, alpha"] * (not large))
            )
            continue
        portfolios[line] = Portfolio(values[0], values[1], values[2], large, given.ceiling or inf)
        try:
            portfolios[line].retained(min(settings.retentions))
        except SettingsError as error:
            raise SettingsError(f"closing.toml, reinsurance.study, line {line}: {error}") from None
    return portfolios, findings


def simulate_results(
    portfolios: Mapping[str, Portfolio], settings: StudySettings, loading: float, years: int, seed: int, chunk: int
) -> Result:
    """One chunk of years, boiled down to sums and to the worst years of each line and of the company."""
    options = _options(settings)
    surprises: dict[str | None, np.ndarray] = {
        line: portfolio.draw(options, years, stream(seed, "retention", line, chunk))
        for line, portfolio in portfolios.items()
    }
    surprises[None] = np.sum(list(surprises.values()), axis=0)
    sums, worst = [], []
    for number, (line, rows) in enumerate(surprises.items()):
        for retention, row in zip(options, rows, strict=True):
            own = portfolios if line is None else {line: portfolios[line]}
            room = _mean(own, retention, settings, loading)[1] + (inf if settings.capital is None else settings.capital)
            sums.append((number, retention, row.sum(), (row * row).sum(), int((row > room).sum())))
            worst.append(
                pd.DataFrame({"part": number, "retention": retention, "surprise": worst_of(row, settings.level)})
            )
    tables = {"_study_sums": pd.DataFrame(sums, columns=["part", "retention", "total", "squares", "ruined"])}
    return Result(tables=tables | {"_study_worst": pd.concat(worst, ignore_index=True)})


def conclude(portfolios: Mapping[str, Portfolio], settings: StudySettings, loading: float, simulated: Result) -> Result:
    """The table `retention_study`, its figures at each line's own rate, and the recommendation."""
    table = pd.DataFrame(_rows(portfolios, settings, loading, simulated))
    company = table["line"].isna() & (table["rate_basis"] == "own")
    limits = {name: limit for name, limit in settings.appetite if limit is not None}
    measured = table[list(limits)].astype(float)
    if "variation" in limits:
        measured["variation"] = measured["variation"].where(table["has_variance"])
    table["within_appetite"] = (
        measured.le(pd.Series(limits, dtype=float)).all(axis=1).astype("boolean").where(company & bool(limits))
    )
    allowed = table[table["within_appetite"].fillna(False)]
    table["recommended"] = table.index.isin(allowed["after_capital"].nlargest(1).index)
    chosen = table.loc[table["recommended"], "retention"].dropna()
    figures = [*_figures(table), *(Figure("retention.recommended", retention) for retention in chosen)]
    return Result(figures, {"retention_study": table}, list(_findings(table, bool(limits))))


def _options(settings: StudySettings) -> list[float]:
    return [inf, *sorted(set(settings.retentions))]


def _mean(
    portfolios: Mapping[str, Portfolio], retention: float, settings: StudySettings, loading: float
) -> tuple[float, float]:
    """The reinsurance premium at each line's own rate, and the mean net result."""
    own = portfolios.values()
    cost = (1 + loading) * fsum(portfolio.ceded(retention) for portfolio in own)
    retained = fsum(portfolio.retained(retention) for portfolio in own)
    return cost, net_result(fsum(portfolio.premium for portfolio in own), cost, retained, settings.expense_ratio)


def _rows(
    portfolios: Mapping[str, Portfolio], settings: StudySettings, loading: float, simulated: Result
) -> Iterator[dict]:
    """A uniform rate moves premium between lines and leaves the company's total as it is."""
    sums = simulated.tables["_study_sums"].groupby(["part", "retention"]).sum()
    worst = simulated.tables["_study_worst"].groupby(["part", "retention"])["surprise"]
    total = fsum(portfolio.premium for portfolio in portfolios.values())
    for number, line in enumerate([*portfolios, None]):
        own = portfolios if line is None else {line: portfolios[line]}
        premium = fsum(portfolio.premium for portfolio in own.values())
        for retention in _options(settings):
            tally, tail = sums.loc[(number, retention)], worst.get_group((number, retention)).to_numpy()
            spread = risk(settings.simulations, tally["total"], tally["squares"], tail, settings.level)
            own_cost, own_mean = _mean(own, retention, settings, loading)
            uniform = _mean(portfolios, retention, settings, loading)[0] * premium / total
            for basis, cost in (("own", own_cost), ("uniform", uniform)):
                mean = own_mean + own_cost - cost
                ruin = tally["ruined"] / settings.simulations if line is None and settings.capital is not None else nan
                yield {
                    "line": line,
                    "rate_basis": basis,
                    "retention": retention if retention < inf else nan,
                    "reinsurance_premium": cost,
                    "rate": cost / premium,
                    "mean": mean,
                    "deviation": spread.deviation,
                    "variation": spread.deviation / mean if mean > 0 else nan,
                    "has_variance": all(portfolio.has_variance(retention) for portfolio in own.values()),
                    "value_at_risk": spread.quantile - mean,
                    "tail_value_at_risk": spread.tail_mean - mean,
                    "ruin_probability": ruin,
                    "capital": spread.quantile,
                    "after_capital": mean - settings.cost_of_capital * spread.quantile,
                }


def _figures(table: pd.DataFrame) -> Iterator[Figure]:
    for row in table[table["rate_basis"] == "own"].to_dict("records"):
        segment = f"{row['retention']:.15g}" if isfinite(row["retention"]) else NO_COVER
        for name in ("reinsurance_premium", *_MEASURES):
            if isfinite(row[name]) and (row["has_variance"] or name not in ("deviation", "variation")):
                yield Figure(f"retention.{name}", row[name], None if pd.isna(row["line"]) else row["line"], segment)


def _findings(table: pd.DataFrame, has_appetite: bool) -> Iterator[Finding]:
    for line in table.loc[~table["has_variance"], "line"].dropna().unique():
        message = Text(
            "With a tail index of 2 or less, the result has no variance unless the cover is unlimited. The study's "
            "table gives the sample's deviation, which never settles; judge by the value at risk.",
            "Avec un indice de queue d'au plus 2, le résultat n'a de variance que si la couverture est illimitée. Le "
            "tableau donne l'écart type de l'échantillon, qui ne converge pas ; jugez sur la valeur en risque.",
        )
        yield Finding("retention.no_variance", message, "info", line)
    if not has_appetite:
        message = Text(
            "No retention is recommended, since no risk appetite is stated. Give one under "
            "[reinsurance.study.appetite].",
            "Aucune priorité n'est recommandée, faute d'appétence au risque. Donnez-la sous "
            "[reinsurance.study.appetite].",
        )
        yield Finding("retention.no_appetite", message, "info")
    elif not table["recommended"].any():
        message = Text(
            "No retention studied is within the risk appetite. Study lower ones, or review the appetite and the "
            "capital.",
            "Aucune priorité étudiée ne respecte l'appétence au risque. Étudiez-en de plus basses, ou revoyez "
            "l'appétence et le capital.",
        )
        yield Finding("retention.outside_appetite", message)
    elif table.loc[table["recommended"], "retention"].isna().all():
        message = Text(
            "Within the risk appetite, no cover at all gives the best result after the cost of capital.",
            "Dans l'appétence au risque, l'absence de couverture donne le meilleur résultat après coût du capital.",
        )
        yield Finding("retention.no_cover", message, "info")


def _left_out(line: str, lacking: list[str]) -> Finding:
    message = Text(
        "This line is left out of the retention study, whose totals are too low without it. Its data cannot give "
        "{lacking}: add them under [reinsurance.pricing.lines].",
        "Cette branche est exclue de l'étude de rétention, dont les totaux sont donc incomplets. Ses données ne "
        "donnent pas {lacking} : ajoutez-les sous [reinsurance.pricing.lines].",
        lacking=", ".join(lacking),
    )
    return Finding("retention.line_left_out", message, line=line)
