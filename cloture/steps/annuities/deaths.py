"""Actual deaths against those that the best-estimate basis expects."""

from __future__ import annotations

import pandas as pd

from cloture.annuities.experience import expected_deaths, poisson_interval
from cloture.annuities.portfolio import last_year_end
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Result
from cloture.core.text import Text
from cloture.settings.annuities import AnnuityAssumptions
from cloture.steps.annuities.model import Model
from cloture.steps.annuities.register import REGISTER
from cloture.steps.annuities.statutory import RESERVES
from cloture.steps.annuities.totals import figures, ratios, sums


def compare_deaths(
    model: Model, assumptions: AnnuityAssumptions, months: int, previous: tuple[Period, Result] | None
) -> Result:
    """From dates of death if the extract has any, or else from who has gone since the last close."""
    rows = model.register.tables[REGISTER]
    if rows["death_date"].notna().any():
        lives, findings = _recorded(rows, model.period.shift(-months), model.period), []
    elif previous is not None:
        lives = _presumed(rows, previous[1].tables[RESERVES], previous[0], model.period)
        findings = [Finding("annuities.deaths_presumed", _PRESUMED, "info")]
    else:
        return Result(findings=[Finding("annuities.no_deaths", _NO_DEATHS, "info")])
    if lives.empty:
        return Result(findings=[Finding("annuities.no_deaths", _NO_DEATHS, "info")])
    table, days = model.table(assumptions.table), (lives["entry"].to_numpy(), lives["exit"].to_numpy())
    lives["expected"] = expected_deaths(table, assumptions.mortality, lives["born"].to_numpy(), *days)
    actual, expected = sums(lives, lives["actual"]), sums(lives, lives["expected"])
    count, mean = int(actual[None, None]), expected[None, None]
    low, high = ({place: poisson_interval(int(n))[side] for place, n in actual.items()} for side in (0, 1))
    if not low[None, None] <= mean <= high[None, None]:
        findings.append(_unlike(count, mean))
    return Result(
        figures=[
            *figures("deaths.actual", actual),
            *figures("deaths.expected", expected),
            *figures("deaths.ratio", ratios(actual, expected)),
            *figures("deaths.ratio_low", ratios(low, expected)),
            *figures("deaths.ratio_high", ratios(high, expected)),
        ],
        tables={"annuity_deaths": _by_age(lives, model.period)},
        findings=findings,
    )


def _recorded(rows: pd.DataFrame, since: Period, period: Period) -> pd.DataFrame:
    start, end = pd.Timestamp(since.end), pd.Timestamp(period.end)
    entry = rows["start_date"].fillna(rows["accident_date"]).fillna(start).clip(lower=start)
    leaving = rows[["death_date", "end_date"]].min(axis=1).fillna(end).clip(upper=end)
    # An annuity is often ended a little before or after the death that ends it: the death still counts.
    settled = rows["end_date"].isna() | (rows["death_date"] <= rows["end_date"] + pd.Timedelta(days=92))
    died = (rows["death_date"] <= end) & settled
    return rows[["line", "relation", "born"]].assign(entry=entry, exit=leaving, actual=died)[leaving > entry].copy()


def _presumed(rows: pd.DataFrame, before: pd.DataFrame, since: Period, period: Period) -> pd.DataFrame:
    """Life annuitants who are no longer in the file died halfway. Temporary annuities end for other reasons."""
    start, end = pd.Timestamp(since.end), pd.Timestamp(period.end)
    lives = before[before["end_age"].isna()]
    gone = ~lives["annuitant_id"].isin(rows["annuitant_id"])
    year, elapsed = last_year_end(since)
    return lives[["line", "relation"]].assign(
        born=(year + elapsed - lives["age"]).round().astype(int),
        entry=start,
        exit=pd.Series(end, lives.index).mask(gone, start + (end - start) / 2),
        actual=gone,
    )


def _by_age(lives: pd.DataFrame, period: Period) -> pd.DataFrame:
    band = ((period.year - lives["born"]).clip(lower=0) // 10 * 10).rename("age_from")
    return lives.groupby(band)[["actual", "expected"]].sum().reset_index()


def _unlike(actual: int, expected: float) -> Finding:
    message = Text(
        "Deaths among annuitants: {actual:,} against {expected:,.1f} expected, a gap that chance does not explain at "
        "95%. Check that the extract keeps every death of the period, then review annuities.best_estimate.mortality.",
        "Décès de rentiers : {actual:,} contre {expected:,.1f} attendus, écart que le hasard n'explique pas à 95 %. "
        "Vérifiez que l'extraction garde tous les décès de la période, puis revoyez annuities.best_estimate.mortality.",
        actual=actual,
        expected=expected,
    )
    return Finding("annuities.deaths_unlike_table", message)


_PRESUMED = Text(
    "The annuitants have no death_date, so life annuitants gone since the last close count as deaths.",
    "Faute de death_date, les rentiers viagers sortis de l'extraction depuis le dernier arrêté comptent comme décédés.",
)
_NO_DEATHS = Text(
    "Deaths are not compared with the table. Keep the annuitants who have died in the extract, with a death_date.",
    "Les décès ne sont pas comparés à la table. Gardez les rentiers décédés dans l'extraction, avec une death_date.",
)
