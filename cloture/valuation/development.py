"""Each origin's ultimate as it would have been estimated at earlier dates (IFRS 17, paragraph 130)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats


def reestimate(paid: pd.DataFrame, positions: pd.DataFrame, ultimates: pd.Series, months_back: int) -> pd.Series:
    """Volume-weighted chain ladder on the paid cells known `months_back` ago, for accidents up to that date.

    `paid` has origins down and ages across. Where the triangle of the time gives no factor, as past its oldest age,
    today's selected `ultimates` over the paid at that age take the origin to its end: that part is hindsight.
    An origin with no cell at that date, or no factor either way, is left out.
    """
    positions = positions.loc[paid.index]
    ages, then = paid.columns.to_numpy(float), positions["age"].to_numpy() - months_back
    today = paid.to_numpy(float)
    known = np.where(ages <= then[:, None], today, np.nan)
    whole = (ultimates.reindex(paid.index) / positions["occurred"].where(positions["occurred"] > 0)).to_numpy()
    to_ultimate = _ratios(np.broadcast_to(whole[:, None], today.shape), today)
    factors = _ratios(known[:, 1:], known[:, :-1])
    for column in reversed(range(len(factors))):
        if np.isfinite(chained := factors[column] * to_ultimate[column + 1]):
            to_ultimate[column] = chained
    column = np.searchsorted(ages, then).clip(max=len(ages) - 1)
    estimate = known[np.arange(len(then)), column] * to_ultimate[column] * _occurred(positions, then)
    return pd.Series(estimate, paid.index)[ages[column] == then].dropna()


def _ratios(above: Floats, below: Floats) -> Floats:
    both = np.isfinite(above) & np.isfinite(below)
    top, bottom = np.where(both, above, 0).sum(axis=0), np.where(both, below, 0).sum(axis=0)
    return np.asarray(np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 0))


def _occurred(positions: pd.DataFrame, ages: Floats) -> Floats:
    """The share that has occurred at each age, read on the origin that has that age today."""
    today = positions.groupby("age")["occurred"].first().reindex(ages).to_numpy()
    return np.where(np.isnan(today), np.clip(ages / positions["period"].to_numpy(), 0, 1), today)
