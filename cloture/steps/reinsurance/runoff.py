"""When the reinsurers will pay: the treaties applied to the gross payments to come."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cloture.core.arrays import Flags, Floats, divide
from cloture.steps.reinsurance.gross import Gross

_NO_PATTERN_TIME = 0.5


@dataclass(frozen=True, eq=False)
class Timing:
    """For each line and treaty year, at each of `times`: the share of the gross reserve paid, and the discount factor.

    `borrowed` marks the years whose own payments give no pattern. Factors are NaN for a line with no best estimate.
    """

    times: Floats
    paid_share: Floats
    discount: Floats
    borrowed: Flags


def timing(cells: pd.DataFrame, lines: Sequence[Gross], reserves: Floats) -> Timing:
    """`reserves` are those of `cells`.

    A year with no payments to come, or whose recoveries nearly cancel them, takes the line's pattern.
    """
    flows = {gross.line: _flows(gross) for gross in lines}
    times = np.unique(np.concatenate([flow["time"].to_numpy(float) for flow in flows.values()]))
    times = times if len(times) else np.array([_NO_PATTERN_TIME])
    amounts, discount = np.zeros((len(cells), len(times))), np.full((len(cells), len(times)), np.nan)
    borrowed = np.zeros(len(cells), bool)
    for gross in lines:
        rows, flow = (cells["line"] == gross.line).to_numpy(), flows[gross.line]
        grid = flow.groupby(["year", "time"])["amount"].sum().unstack()
        own = grid.reindex(index=cells.loc[rows, "year"], columns=times).fillna(0.0).to_numpy(float)
        own = _balanced(own, reserves[rows]) if gross.straddles else own
        usual = np.maximum(own, 0).sum(axis=0)
        borrowed[rows] = np.abs(own.sum(axis=1)) <= 0.5 * np.abs(own).sum(axis=1)
        amounts[rows] = np.where(borrowed[rows, None], usual if usual.any() else times == times[0], own)
        if gross.given.value("best_estimate.claims", gross.line) is not None or gross.starts.empty:
            discount[rows] = _factors(gross.table("claim_cash_flows", "time", "amount", "discounted"), times)
    paid = amounts.cumsum(axis=1)
    return Timing(times, divide(paid, paid[:, -1:]), discount, borrowed)


def _balanced(flows: Floats, reserves: Floats) -> Floats:
    """Move flows between years so that each has its part of the reserve. No date's total changes."""
    gaps = divide(reserves, reserves.sum()) - divide(flows.sum(axis=1), flows.sum())
    return flows + np.outer(gaps, flows.sum(axis=0))


def _flows(gross: Gross) -> pd.DataFrame:
    """The valuation's cash flows; with no curve, the reserving's, in the middle of each interval."""
    flows = gross.table("claim_cash_flows")
    if flows.empty:
        flows = gross.table("future_payments", "origin", "start", "end", "amount")
        flows = flows.assign(time=(flows["start"] + flows["end"]) / 24)
    return gross.spread(flows[["origin", "time", "amount"]], "amount")


def _factors(flows: pd.DataFrame, times: Floats) -> Floats:
    """The gross best estimate's own discount factors, and its zero rates between them."""
    sizes = flows[["amount", "discounted"]].abs().groupby(flows["time"]).sum().query("amount > 0 and time > 0")
    if sizes.empty:
        return np.ones(len(times))
    known = sizes.index.to_numpy(float)
    return np.exp(times * np.interp(times, known, np.log((sizes["discounted"] / sizes["amount"]).to_numpy()) / known))
