"""The rate model, the funds and their correlations: each parameter as given, or else fitted."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.life.funds import AssetClass, cholesky, fit_brownian
from cloture.life.history import LEAST_STEPS, STEPS, require
from cloture.life.scenarios import Economy
from cloture.life.vasicek import ShiftedVasicek, Vasicek, VasicekFit, fit_vasicek
from cloture.settings.life import RATE, FundTerms, Rates
from cloture.steps.life.histories import Histories, common_returns
from cloture.steps.life.wording import remark, warning

Correlations = Mapping[str, Mapping[str, float]]

RETURNS = "_life_past_returns"
RATE_KEYS = ("life.rate_speed", "life.rate_level", "life.rate_volatility", "life.rate_start")

_DICKEY_FULLER = -2.86
_SHORT_SPAN = 5.0
_FAST = 2.0


def fit_market(histories: Histories, rates: Rates, funds: Mapping[str, FundTerms], given: Correlations) -> Result:
    """With no fund in the settings, each price series is still fitted, for information."""
    parts = [_rates(histories, rates)]
    if funds and not parts[0].figures:
        raise SettingsError(
            "closing.toml, life.rates: the funds need a model of interest rates. Deliver rate_history, or set speed "
            "and volatility."
        )
    terms = funds or {name: FundTerms(weight=0) for name in histories.names}
    indices = {name: index for name in terms if (index := histories.index(name, terms[name])) is not None}
    fitted = [_fund(name, terms[name], indices.get(name), histories) for name in terms]
    parts += [result for _, result in fitted]
    if funds:
        table = pd.DataFrame([vars(fund) | {"developed": funds[fund.name].developed} for fund, _ in fitted])
        parts += [Result(tables={"life_funds": table.rename(columns={"name": "fund"})})]
        parts += [_correlations([fund for fund, _ in fitted], indices, given)]
    return merge([*parts, Result(findings=list(dict.fromkeys(histories.findings)))])


def rate_model(market: Result) -> Vasicek | None:
    """None unless its level and starting rate are known too."""
    values = [value for key in RATE_KEYS if (value := market.value(key)) is not None]
    return Vasicek(*values) if len(values) == len(RATE_KEYS) else None


def funds_of(market: Result) -> tuple[AssetClass, ...]:
    rows = market.tables["life_funds"].drop(columns="developed") if "life_funds" in market.tables else pd.DataFrame()
    return tuple(AssetClass(*row) for row in rows.itertuples(index=False))


def economy_of(market: Result, curve: Curve, term_premium: float) -> Economy:
    funds, (speed, level, volatility, start) = funds_of(market), (market.value(key) or 0.0 for key in RATE_KEYS)
    rates = ShiftedVasicek(Vasicek(speed, level, volatility, start), curve)
    return Economy(rates, funds, _matrix(market.tables["life_correlations"], len(funds) + 1), term_premium)


def _rates(histories: Histories, settings: Rates) -> Result:
    given = (settings.speed, settings.level, settings.volatility, settings.start)
    series = histories.short_rate(settings.since) if settings.speed is None else None
    if series is None:
        known = zip(RATE_KEYS, given, strict=True) if settings.speed is not None else ()
        return Result([Figure(key, value) for key, value in known if value is not None])
    steps = histories.steps(series, "rate_history")
    fit = fit_vasicek(steps)
    fitted = (fit.model.speed, fit.model.level, fit.model.volatility, float(series.iloc[-1]))
    figures = [Figure(k, f if g is None else g) for k, g, f in zip(RATE_KEYS, given, fitted, strict=True)]
    return Result(figures, findings=[*_doubts(fit), *_short("rate_history", steps.span)])


def _doubts(fit: VasicekFit) -> Iterator[Finding]:
    if fit.model.speed > _FAST:
        yield warning(
            "fast_mean_reversion",
            "the fitted rate reverts at a speed of {speed:.1f}, so long rates hardly move and interest risk is "
            "understated. Fit a longer, monthly history, or set life.rates.speed and volatility.",
            "le taux ajusté revient à sa moyenne à la vitesse de {speed:.1f} : les taux longs bougent à peine et le "
            "risque de taux est sous-estimé. Ajustez un historique mensuel plus long, ou fixez life.rates.speed et "
            "volatility.",
            speed=fit.model.speed,
        )
    if fit.dickey_fuller > _DICKEY_FULLER:
        yield warning(
            "weak_mean_reversion",
            "the rate history cannot be told from a random walk (Dickey–Fuller {t:.2f}), so its speed of {speed:.3f} "
            "is uncertain, and probably too high. Consider setting life.rates.speed and volatility.",
            "l'historique des taux ne se distingue pas d'une marche aléatoire (Dickey–Fuller {t:.2f}) : sa vitesse de "
            "{speed:.3f} est incertaine, et sans doute trop élevée. Envisagez de fixer life.rates.speed et volatility.",
            t=fit.dickey_fuller,
            speed=fit.model.speed,
        )


def _short(name: str, span: float) -> Iterator[Finding]:
    if span < _SHORT_SPAN:
        yield warning(
            "short_history",
            "{name} is fitted to {span:.1f} years, and projected over decades. Deliver a longer history.",
            "{name} est ajusté sur {span:.1f} ans, et projeté sur des décennies. Fournissez un historique plus long.",
            name=name,
            span=span,
        )


def _fund(name: str, terms: FundTerms, index: pd.Series | None, histories: Histories) -> tuple[AssetClass, Result]:
    """A zero-coupon fund already moves with rates: it has no further volatility unless one is given."""
    fund = AssetClass(
        name, terms.weight, terms.kind, terms.drift or 0.0, terms.volatility or 0.0, terms.maturity or 1, terms.spread
    )
    wanted = {"equity": ("drift", "volatility"), "bond": ("volatility",), "zero_coupon": ()}[terms.kind]
    missing, findings = [key for key in wanted if getattr(terms, key) is None], []
    if missing and index is None:
        raise SettingsError(
            f"closing.toml, life.funds.{name}: price_history has no series of that name. Deliver it, name its "
            f"holdings, or set {' and '.join(missing)}."
        )
    if missing and index is not None:
        steps = histories.steps(index, name)
        drift, volatility = fit_brownian(steps)
        fund = replace(
            fund,
            drift=drift if "drift" in missing else fund.drift,
            volatility=volatility if "volatility" in missing else fund.volatility,
        )
        findings = list(_short(name, steps.span))
    figures = [Figure("life.fund_volatility", fund.volatility, segment=name)]
    figures += [Figure("life.fund_drift", fund.drift, segment=name)] * (terms.kind == "equity")
    return fund, Result(figures, findings=findings)


def _correlations(funds: list[AssetClass], indices: dict[str, pd.Series], given: Correlations) -> Result:
    """A row for each pair, in the order of the upper triangle. A fund with no noise of its own needs none."""
    stated = {frozenset((fold(a), fold(b))): value for a, row in given.items() for b, value in row.items()}
    returns, months = common_returns(indices) if indices else (pd.DataFrame(), 1)
    noisy, rows = [RATE, *(fund.name for fund in funds if fund.volatility)], []
    for one, other in combinations([RATE, *(fund.name for fund in funds)], 2):
        value, source = stated.get(frozenset((fold(one), fold(other)))), "given"
        if value is None and not (one in noisy and other in noisy):
            value, source = 0.0, "unused"
        elif value is None and all(name in indices and indices[name].nunique() > 1 for name in (one, other)):
            what = Text("The correlation of {a} with {b}", "La corrélation de {a} avec {b}", a=one, b=other)
            require(len(returns), LEAST_STEPS, what, STEPS)
            value, source = float(returns[one].corr(returns[other])), "fitted"
        rows.append((one, other, 0.0, "assumed") if value is None or np.isnan(value) else (one, other, value, source))
    table = pd.DataFrame(rows, columns=["one", "other", "correlation", "source"])
    cholesky(_matrix(table, len(funds) + 1))
    assumed = ", ".join(f"{one}–{other}" for one, other, _, source in rows if source == "assumed")
    finding = remark(
        "correlations_assumed",
        "these pairs are taken as uncorrelated: {pairs}. Set them under [life.correlations].",
        "ces couples sont supposés non corrélés : {pairs}. Renseignez-les sous [life.correlations].",
        pairs=assumed,
    )
    past = pd.DataFrame(
        {"fund": np.repeat(list(returns), len(returns)), "log_return": returns.to_numpy(float).T.ravel()}
    )
    tables = {"life_correlations": table, RETURNS: past.assign(months=months)}
    return Result(tables=tables, findings=[finding] if assumed else [])


def _matrix(pairs: pd.DataFrame, size: int) -> Floats:
    upper = np.zeros((size, size))
    upper[np.triu_indices(size, 1)] = pairs["correlation"]
    return upper + upper.T + np.eye(size)
