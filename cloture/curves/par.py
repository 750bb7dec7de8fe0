"""Zero rates from par rates, and from Bank Al-Maghrib's treasury reference rates."""

from __future__ import annotations

import numpy as np

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.text import Text
from cloture.curves.curve import Curve


def from_par(maturities: Floats, par_rates: Floats) -> Curve:
    """Bootstrap bonds at par with yearly coupons: P(k) = (1 − y(k)·Σ_{i<k} P(i)) / (1 + y(k)), z(k) = P(k)^(−1/k) − 1.

    The par rate y(k) of each whole year up to the last maturity is interpolated linearly, and flat before the first.
    A maturity under a year has no coupon, so its par rate is its zero rate.
    """
    order = np.argsort(maturities)
    maturities, par_rates = maturities[order], par_rates[order]
    years = np.arange(1.0, np.floor(maturities[-1]) + 1)
    prices, annuity = np.empty_like(years), 0.0
    for k, coupon in enumerate(np.interp(years, maturities, par_rates)):
        prices[k] = (1 - coupon * annuity) / (1 + coupon)
        if prices[k] <= 0:
            raise DataError(_no_price(k + 1, coupon))
        annuity += prices[k]
    short = maturities < 1
    return Curve(np.r_[maturities[short], years], np.r_[par_rates[short], prices ** (-1 / years) - 1])


def from_treasury(days: Floats, rates: Floats) -> Curve:
    """From rates quoted by the days from value date to maturity, as Bank Al-Maghrib publishes them.

    Up to a year the quote is a money-market rate: actuarial = (1 + rate·n/360)^(365/n) − 1. Beyond, it is an
    actuarial yield. The yields, at maturities n/365, are then read as par rates.
    """
    yields = np.where(days <= 365, (1 + rates * days / 360) ** (365 / days) - 1, rates)
    return from_par(days / 365, yields)


def _no_price(year: int, coupon: float) -> Text:
    return Text(
        "The curve's par rate at {year} years, {rate:.3%}, is too far above the earlier ones: no positive discount "
        "factor fits it. Check the rates around that maturity.",
        "Le taux au pair à {year} ans, {rate:.3%}, dépasse trop les précédents : aucun facteur d'actualisation "
        "positif ne lui correspond. Vérifiez les taux autour de cette maturité.",
        year=year,
        rate=coupon,
    )
