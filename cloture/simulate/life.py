"""The demo's simulated pension fund: members, their exits, a population, and histories of rates and prices."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.period import Period
from cloture.core.seeds import stream
from cloture.simulate.delivery import PERIODS, Delivery

if TYPE_CHECKING:
    from cloture.simulate.book import Book

_SIZED_AT = PERIODS[-1]
_MEMBERS, _ACCOUNTS, _GUARANTEE = 20_000, 1e9, 0.028
_MONTHS = 300

_SETTINGS = f"""\
[life]
asset_ratio = 1.2

[life.contract]
guaranteed_rate = {_GUARANTEE}
expense_rate = 0.003

[life.exits]
final_age = 65
retirement.peak_ages = [60]

[life.funds]
treasuries = {{ weight = 0.78, kind = "zero_coupon", maturity = 9 }}
credit = {{ weight = 0.1, kind = "bond", maturity = 5, spread = 0.01 }}
equities = {{ weight = 0.12, drift = 0.07 }}

[life.correlations]
rate = {{ credit = -0.3, equities = 0.0 }}

[life.simulation]
scenarios = 5_000
published = 200
"""


def deliver(book: Book, period: Period) -> Delivery:
    """The same members at both month ends, a month's interest apart. Only their number follows the scale."""
    rates, prices = _markets(stream(book.seed, "life", "markets"))
    extracts = {
        "members": _members(stream(book.seed, "life", "members"), book.scale, period),
        "exit_experience": _exits(stream(book.seed, "life", "exits")),
        "population": _population(stream(book.seed, "life", "population")),
        "rate_history": rates[rates["date"] <= pd.Timestamp(period.end)],
        "price_history": prices[prices["date"] <= pd.Timestamp(period.end)],
    }
    return Delivery(extracts, _SETTINGS)


def _members(rng: np.random.Generator, scale: float, period: Period) -> pd.DataFrame:
    count = round(_MEMBERS * scale)
    ages = 22 + 42 * rng.beta(2.2, 2.0, count)
    accounts = (ages - 20) * rng.lognormal(0, 0.7, count)
    accounts *= _ACCOUNTS * scale / accounts.sum() * (1 + _GUARANTEE) ** (period.months_since(_SIZED_AT) / 12)
    return pd.DataFrame(
        {
            "member_id": [f"M{number:06d}" for number in range(1, count + 1)],
            "birth_date": pd.Timestamp(_SIZED_AT.end) - pd.to_timedelta((365.25 * ages).round(), "D"),
            "account_value": accounts.round(2),
        }
    )


def _exits(rng: np.random.Generator) -> pd.DataFrame:
    """Surrenders fall with age. Retirements start at 55 and peak at 60. Each year has its own level of both."""
    years, ages = (grid.ravel() for grid in np.meshgrid(np.arange(2013, 2025), np.arange(22, 65), indexing="ij"))
    exposures = (150 + 900 * np.exp(-(((ages - 44) / 14) ** 2))).astype(int)
    levels = rng.lognormal(0, [[0.12], [0.08]], (2, 12))[:, years - 2013]
    surrender = 0.07 * np.exp(-0.035 * (ages - 22)) * levels[0]
    retirement = np.where(ages == 60, 0.55, 0.04 * np.exp(0.2 * (ages - 55))) * (ages >= 55) * levels[1]
    drawn = rng.multinomial(exposures, np.column_stack([surrender, retirement, 1 - surrender - retirement]))
    counts = {"exposure": exposures, "surrenders": drawn[:, 0], "retirements": drawn[:, 1]}
    return pd.DataFrame({"year": years, "age": ages, **counts})


def _population(rng: np.random.Generator) -> pd.DataFrame:
    """Makeham's law, improving by about 1.5% a year at 60 and more slowly later."""
    ages, years = np.arange(20, 96)[:, None], np.arange(1985, 2025)
    index = np.cumsum(rng.normal(-1.0, 0.9, len(years)))
    force = (6e-4 + 3.5e-5 * np.exp(0.094 * ages)) * np.exp((0.023 - 0.0002 * (ages - 20)) * (index - index[-1]))
    exposures = np.broadcast_to((3e5 * np.exp(-((ages / 70) ** 4))).round(), force.shape)
    places = {"age": ages.repeat(len(years)), "year": np.tile(years, len(ages))}
    return pd.DataFrame({**places, "deaths": rng.poisson(force * exposures).ravel(), "exposure": exposures.ravel()})


def _markets(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Month ends: a Vasicek short rate, and the prices of the three funds."""
    dates, draws = pd.date_range(end=_SIZED_AT.end, periods=_MONTHS, freq="ME"), rng.standard_normal((3, _MONTHS))
    rates = np.full(_MONTHS, 0.03)
    for month in range(1, _MONTHS):
        rates[month] = 0.028 + (rates[month - 1] - 0.028) * np.exp(-0.35 / 12) + 0.008 * draws[0, month] / 12**0.5
    credit = -0.3 * draws[0] + 0.95 * draws[1]
    returns: dict[str, Floats] = {
        "treasuries": (rates + 0.008) / 12 - 2.7 * np.diff(rates, prepend=rates[0]),
        "credit": (rates + 0.012) / 12 + 0.025 * credit / 12**0.5,
        "equities": 0.055 / 12 + 0.17 * (0.3 * draws[1] + 0.95 * draws[2]) / 12**0.5,
    }
    prices = [
        pd.DataFrame({"date": dates, "series": name, "price": (100 * np.exp(np.cumsum(logs))).round(4)})
        for name, logs in returns.items()
    ]
    return pd.DataFrame({"date": dates, "rate": rates.round(5)}), pd.concat(prices, ignore_index=True)
