"""What a treaty costs: subject premium, rate, reinstatements, commission and profit share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.reinsurance.cession import Premiums
from cloture.reinsurance.treaty import Treaty


@dataclass(frozen=True, eq=False)
class PremiumFlow:
    """By treaty, line and year: the premium that a treaty applies to, and the part that a proportional one takes."""

    subject: dict[Treaty, Premiums]
    ceded: dict[Treaty, Premiums]


def premium_flow(treaties: Sequence[Treaty], earned: pd.DataFrame) -> PremiumFlow:
    """`earned` has `line`, `year`, `sum_insured` and `premium`.

    A treaty's subject premium is earned premium less what proportional treaties of a lower order took.
    """
    flow, net = PremiumFlow({}, {}), earned["premium"].astype(float)
    cells = [earned["line"], earned["year"]]
    for _, stage in groupby(sorted(treaties, key=lambda treaty: treaty.order), key=lambda treaty: treaty.order):
        before, subject = net, net.groupby(cells).sum().to_dict()
        for treaty in stage:
            flow.subject[treaty] = subject
            if treaty.is_proportional:
                covered = earned["line"].isin(treaty.lines) & treaty.in_force(earned["year"])
                taken = before * covered * treaty.placed * treaty.proportion(earned["sum_insured"].to_numpy(float))
                flow.ceded[treaty] = taken.groupby(cells).sum().to_dict()
                net = net - taken
    return flow


@dataclass(frozen=True, eq=False)
class Account:
    """One treaty year, with an amount per line of the treaty. NaN where the premium is unknown."""

    subject_premium: Floats
    base_premium: Floats
    sliding_premium: Floats
    reinstatement_premium: Floats
    commission: Floats
    profit_share: Floats


def account(
    treaty: Treaty, year: int, flow: PremiumFlow, incurred: Floats, ultimate: Floats, run: float = 1
) -> Account:
    """The premium side of a treaty year of which the share `run` has elapsed, given what each line cedes.

    A sliding rate's minimum is the base premium, and `sliding_premium` is what incurred losses add to it.
    Reinstatements are charged on the whole year's premium. Profit share is
    rate × max(0, premium × (1 − expenses) − commission − ultimate ceded), with no loss carried forward.
    """
    subject = np.array([flow.subject[treaty].get((line, year), np.nan) for line in treaty.lines])
    base = _base_premium(treaty, year, flow, subject, run)
    sliding = reinstatement = np.zeros(len(subject))
    if treaty.sliding:
        due = treaty.sliding.premium(incurred.sum(), treaty.placed * subject.sum())
        sliding = (due - base.sum()) * _weights(incurred)
    if used := float(treaty.cover.reinstated(incurred.sum() / treaty.placed)):
        reinstatement = used * (base.sum() / run + sliding.sum()) * _weights(incurred)
    premium = base + sliding + reinstatement
    commission = treaty.commission * (base + sliding)
    profit = premium.sum() * (1 - treaty.reinsurer_expenses) - commission.sum() - ultimate.sum()
    profit_share = treaty.profit_share * np.maximum(profit, 0) * _weights(premium)
    return Account(subject, base, sliding, reinstatement, commission, profit_share)


def _base_premium(treaty: Treaty, year: int, flow: PremiumFlow, subject: Floats, run: float) -> Floats:
    if treaty.is_proportional:
        return np.array([flow.ceded[treaty].get((line, year), np.nan) for line in treaty.lines])
    if treaty.flat_premium is not None:
        return treaty.placed * treaty.flat_premium * run * _weights(subject)
    rate = treaty.sliding.minimum if treaty.sliding else treaty.rate
    return treaty.placed * subject * (np.nan if rate is None else rate)


def _weights(amounts: Floats) -> Floats:
    """In proportion to the amounts, or equal where they are unknown or nil."""
    return amounts / amounts.sum() if amounts.sum() > 0 else np.full(len(amounts), 1 / len(amounts))
