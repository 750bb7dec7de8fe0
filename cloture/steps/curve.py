"""The curve that every subject discounts on."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Figure, Result, Snapshot
from cloture.core.rules import Rule
from cloture.core.text import Text
from cloture.curves import smith_wilson
from cloture.curves.curve import Curve
from cloture.curves.quotes import from_quotes, layout_of, to_frame
from cloture.settings.valuation import CurveSettings
from cloture.store.site import Site

_SHOWN = (1, 2, 3, 5, 10, 15, 20, 30)
_SETTLEMENT_DAYS = 7
_BASIS_POINT = 1e-4

_TREASURY_RULE = Rule(
    "Treasury reference rates to zero rates",
    "Market practice for Bank Al-Maghrib's rates: money-market quotes on 360 days up to a year, par yields beyond",
    "secondary",
)


def build(site: Site, snapshot: Snapshot | None, settings: CurveSettings, period: Period, previous: Result) -> Result:
    """`previous` holds the last close's `curve` table, if there is one."""
    figures, findings, rules = [], [], []
    if settings.flat_rate is not None or snapshot is None:
        years = np.arange(1.0, smith_wilson.LAST_MATURITY + 1)
        curve = Curve(years, np.full_like(years, settings.flat_rate))
        findings.append(_flat(curve.rates[0], overrides=snapshot is not None or settings.smith_wilson is not None))
    else:
        quotes = site.read(snapshot)
        curve = from_quotes(quotes, settings.highest_rate)
        findings += [*_dates(quotes, settings, period), *_oddities(quotes, curve, settings)]
        rules += [_TREASURY_RULE] if layout_of(quotes) == "treasury_rate" else []
        if settings.smith_wilson:
            fitted = smith_wilson.fit(curve, **dict(settings.smith_wilson))
            curve = fitted.curve()
            figures.append(Figure("curve.alpha", fitted.alpha))
        if "curve" in previous.tables and previous.tables["curve"].equals(to_frame(curve)):
            findings.append(_UNCHANGED)
    figures += [Figure("curve.zero_rate", float(curve.zero(year)), segment=str(year)) for year in _SHOWN]
    return Result(figures, {"curve": to_frame(curve)}, findings, rules)


def _dates(quotes: pd.DataFrame, settings: CurveSettings, period: Period) -> Iterator[Finding]:
    """A rate may settle a few days after it is quoted. Any later, it was not known at the valuation date."""
    if quotes["value_date"].isna().all():
        return
    row = quotes.sort_values("value_date", na_position="first", kind="stable").iloc[-1]
    facts = {"file": row["_file"], "row": str(row["_row"]), "day": row["value_date"].date(), "end": period.end}
    age = (period.end - facts["day"]).days
    if age < -_SETTLEMENT_DAYS:
        raise DataError(
            Text(
                "{file}, row {row}: value_date {day} is after the valuation date. Give the curve of {end}.",
                "{file}, ligne {row} : la date de valeur {day} suit la date d'arrêté. Fournissez la courbe du {end}.",
                **facts,
            )
        )
    if age < 0:
        message = Text(
            "{file} holds value dates up to {day}. They are taken for the settlement of rates quoted by {end}.",
            "{file} contient des dates de valeur jusqu'au {day}, tenues pour le règlement de taux cotés au {end}.",
            **facts,
        )
        yield Finding("curve.settles_later", message, "info")
    if age > settings.stale_after_days:
        message = Text(
            "The curve in {file} dates from {day}, {age} days before the valuation date. Give the curve of {end}.",
            "La courbe de {file} date du {day}, {age} jours avant la date d'arrêté. Fournissez la courbe du {end}.",
            age=age,
            **facts,
        )
        yield Finding("curve.stale", message)


def _oddities(quotes: pd.DataFrame, curve: Curve, settings: CurveSettings) -> Iterator[Finding]:
    if 0 < np.abs(curve.rates).max() < 10 * _BASIS_POINT:
        yield _TINY
    if quotes["maturity"].min() > 5:
        yield _STARTS_LATE
    if layout_of(quotes) == "zero_rate" and quotes["par_rate"].notna().all():
        implied = from_quotes(quotes.drop(columns="zero_rate"), settings.highest_rate).zero(curve.maturities)
        worst = int(np.abs(implied - curve.rates).argmax())
        if abs(implied[worst] - curve.rates[worst]) > _BASIS_POINT:
            message = Text(
                "The curve gives both zero and par rates, and they disagree: at {year:g} years the zero rate is "
                "{given:.3%}, and the par rates imply {implied:.3%}. The zero rates are used. Remove the wrong column.",
                "La courbe donne des taux zéro-coupon et des taux au pair discordants : à {year:g} ans, {given:.3%} "
                "contre {implied:.3%} déduit du pair. Les taux zéro-coupon sont retenus. Supprimez la colonne erronée.",
                year=curve.maturities[worst],
                given=curve.rates[worst],
                implied=implied[worst],
            )
            yield Finding("curve.zero_and_par_disagree", message)


def _flat(rate: float, overrides: bool) -> Finding:
    ignored = Text(
        " The curve extract and Smith-Wilson are not used: remove flat_rate to use them.",
        " L'extraction de la courbe et Smith-Wilson ne servent pas : supprimez flat_rate pour les utiliser.",
    )
    message = Text(
        "Cash flows are discounted at a flat {rate:.2%}, set in closing.toml.{ignored}",
        "Les flux sont actualisés au taux unique de {rate:.2%}, fixé dans closing.toml.{ignored}",
        rate=rate,
        ignored=ignored if overrides else "",
    )
    return Finding("curve.flat", message, "warning" if overrides else "info")


_UNCHANGED = Finding(
    "curve.unchanged",
    Text(
        "The curve is the same as at the previous close. Check that it is this month's.",
        "La courbe est identique à celle de l'arrêté précédent. Vérifiez qu'il s'agit de celle du mois.",
    ),
)
_TINY = Finding(
    "curve.tiny_rates",
    Text(
        "Every rate of the curve is under 0.1%. Check that the rates were not divided by 100 twice.",
        "Tous les taux de la courbe sont inférieurs à 0,1 %. Vérifiez qu'ils n'ont pas été divisés deux fois par 100.",
    ),
)
_STARTS_LATE = Finding(
    "curve.starts_late",
    Text(
        "The curve's first maturity is over 5 years, and its rate serves for all earlier flows. Check that the "
        "maturities are in years.",
        "La première maturité de la courbe dépasse 5 ans et son taux sert à tous les flux antérieurs. Vérifiez que "
        "les maturités sont en années.",
    ),
)
