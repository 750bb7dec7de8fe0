"""Histories of rates and prices, as dated series known at the valuation date."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from cloture.core.findings import Finding
from cloture.core.names import fold, match_name
from cloture.core.period import Period
from cloture.core.text import Text
from cloture.life.history import LEAST_STEPS, Steps, regular_steps
from cloture.settings.life import FundTerms
from cloture.steps.life.wording import refuse, remark, warning

_STALE_DAYS = 366
_LEAST_RATE_JUMP, _LEAST_PRICE_JUMP, _TIMES_USUAL = 0.02, 0.25, 6


@dataclass
class Histories:
    """`findings` gathers what was left out on the way."""

    period: Period
    rates: pd.DataFrame | None
    prices: pd.DataFrame | None
    findings: list[Finding] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [] if self.prices is None else sorted({fold(n): n for n in self.prices["series"].unique()}.values())

    def short_rate(self, since: date | None) -> pd.Series | None:
        return None if self.rates is None else self._series(self.rates, "rate", "rate_history", since)

    def index(self, name: str, terms: FundTerms) -> pd.Series | None:
        """The value of the fund's holdings on the dates where all have a price, or else the series of its name."""
        if not terms.holdings and fold(name) not in map(fold, self.names):
            return None
        parts = []
        for given, units in (terms.holdings or {name: 1.0}).items():
            series = match_name(given, self.names, f"life.funds.{name}.holdings", "price series")
            assert self.prices is not None
            spellings = [spelt for spelt in self.prices["series"].unique() if fold(spelt) == fold(series)]
            rows = self.prices[self.prices["series"].isin(spellings)]
            parts.append(units * self._series(rows, "price", series, terms.since))
        return pd.concat(parts, axis=1, join="inner").sort_index().sum(axis=1)

    def steps(self, series: pd.Series, name: str) -> Steps:
        steps = regular_steps(series.index, series, name)
        self._left_out(name, steps.skipped, Text("steps of unusual length", "pas de longueur inhabituelle"))
        if (pd.Timestamp(self.period.end) - series.index[-1]).days > _STALE_DAYS:
            finding = remark(
                "old_history",
                "the history of {name} stops on {day}, over a year before the valuation date.",
                "l'historique de {name} s'arrête le {day}, plus d'un an avant la date d'arrêté.",
                name=name,
                day=series.index[-1].date(),
            )
            self.findings.append(finding)
        return steps

    def _series(self, rows: pd.DataFrame, column: str, name: str, since: date | None) -> pd.Series:
        rows = rows.assign(date=pd.to_datetime(rows["date"]))
        rows = rows[rows["date"].dt.date.between(since or date.min, self.period.end)]
        filled = rows.dropna(subset=column)
        distinct = filled.drop_duplicates(["date", column])
        refuse(
            distinct[distinct.duplicated("date")],
            "{name} has two different values on {date:%Y-%m-%d}. Keep one.",
            "{name} a deux valeurs différentes le {date:%d/%m/%Y}. N'en gardez qu'une.",
            name=name,
        )
        self._left_out(name, len(rows) - len(distinct), Text("empty or repeated rows", "lignes vides ou répétées"))
        distinct = distinct.sort_values("date")
        self._jump(distinct, column, name)
        return distinct.set_index("date")[column].astype(float)

    def _jump(self, rows: pd.DataFrame, column: str, name: str) -> None:
        """One slip, split or zero for a missing value can make most of a fitted volatility."""
        values = rows[column].to_numpy(float)
        moves = np.abs(np.diff(values if column == "rate" else np.log(values)))
        least = _LEAST_RATE_JUMP if column == "rate" else _LEAST_PRICE_JUMP
        if len(moves) < LEAST_STEPS or moves.max() <= max(least, _TIMES_USUAL * np.quantile(moves, 0.9)):
            return
        at = int(moves.argmax()) + 1
        finding = warning(
            "history_jump",
            "{name} jumps from {before:g} to {after:g} on {day} ({file}, row {row}), and the fit keeps that move. "
            "If it is a slip, a split or a missing value, correct it.",
            "{name} saute de {before:g} à {after:g} le {day} ({file}, ligne {row}), et l'ajustement retient ce "
            "mouvement. S'il vient d'une erreur, d'une division du titre ou d'une valeur manquante, corrigez-le.",
            name=name,
            before=float(values[at - 1]),
            after=float(values[at]),
            day=rows["date"].iloc[at].date(),
            file=rows["_file"].iloc[at],
            row=int(rows["_row"].iloc[at]),
        )
        self.findings.append(finding)

    def _left_out(self, name: str, count: int, what: Text) -> None:
        words = ("the fit of {name} leaves out {what}: {n}.", "l'ajustement de {name} écarte des {what} : {n}.")
        if count:
            self.findings.append(remark("history_gaps", *words, name=name, what=what, n=count))


def common_returns(indices: dict[str, pd.Series]) -> tuple[pd.DataFrame, int]:
    """Log returns by fund between the month ends that all share, and the months in a step."""
    ends = {name: series.groupby(_months(series)).last() for name, series in indices.items()}
    prices = pd.concat(ends, axis=1, join="inner").sort_index()
    gaps = np.diff(prices.index.to_numpy(int))
    usual = int(np.sort(gaps)[len(gaps) // 2]) if len(gaps) else 1
    returns = np.diff(np.log(prices.to_numpy(float)), axis=0)[gaps == usual]
    return pd.DataFrame(returns, columns=list(indices)), usual


def _months(series: pd.Series) -> np.ndarray:
    return series.index.to_numpy("datetime64[M]").astype(int)
