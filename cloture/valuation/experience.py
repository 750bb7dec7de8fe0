"""What happened to each origin between two closes: what was paid, and on which accidents."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from cloture.triangles.experience import PRIOR


@dataclass(frozen=True, eq=False)
class Estimate:
    """A line at one close: `paid` and `reserve` by origin, and the future `payments` that the reserve stands for."""

    reserves: pd.DataFrame
    payments: pd.DataFrame

    def grouped(self, groups: dict[str, str]) -> Estimate:
        """With origins renamed, and summed where they now share a name. Unknown paid stays unknown."""
        reserves = self.reserves.rename(index=groups).groupby(level=0, sort=False).sum(skipna=False)
        return Estimate(reserves, self.payments.assign(origin=self.payments["origin"].replace(groups)))

    def only(self, origins: pd.Index) -> Estimate:
        kept = self.reserves.reindex(origins, fill_value=0.0)
        return replace(self, reserves=kept, payments=self.payments[self.payments["origin"].isin(origins)])


@dataclass(frozen=True, eq=False)
class Experience:
    """`table` has a row for each origin that can be followed from one close to the other:

    - `paid`: paid since the previous close, of which `paid_new` on accidents since;
    - `restated`: the change in what had been paid by the previous close;
    - `new_share`: the share of today's ultimate that comes from accidents since.

    `groups` gives the common name of origins that the closes cut differently. `unknown` lists the origins whose
    payments could not be had and count as nil; `misaligned`, those that did not age by the gap.
    """

    months: int
    table: pd.DataFrame
    groups: dict[str, str]
    unknown: tuple[str, ...] = ()
    misaligned: tuple[str, ...] = ()


def follow(
    before: Estimate,
    today: Estimate,
    placed: tuple[pd.DataFrame, pd.DataFrame],
    months: int,
    traced: pd.DataFrame | None,
    paid_then: pd.Series,
) -> Experience:
    """Match the origins of two closes `months` apart. `placed` holds the `positions` of each.

    `traced` has `paid` and `paid_new` by origin, summed from transactions. Without it, payments are today's paid
    less `paid_then`, today's cell at the previous date, or else less the paid published then. An origin that spans
    the previous date then shares them by exposure: its new accidents have had half the time to be paid.
    """
    groups = _groups(before, today, placed, months)
    old, new = before.grouped(groups).reserves, today.grouped(groups).reserves
    placed_before, placed_today = (_regrouped(positions, groups) for positions in placed)
    share = _new_share(placed_before, placed_today, months).reindex(new.index, fill_value=0.0)
    followed = new.index[new.index.isin(old.index) | (share == 1) | (traced is not None and not old.empty)]
    share, paid, published = share[followed], new["paid"][followed], old["paid"].reindex(followed, fill_value=0.0)
    if traced is not None:
        known = traced.rename(index=lambda origin: origin if origin in today.reserves.index else PRIOR)
        moves = known.rename(index=groups).groupby(level=0).sum().reindex(followed, fill_value=0.0)
        since, on_new = moves["paid"], moves["paid_new"]
    else:
        then = paid_then.rename(index=groups).groupby(level=0).sum(skipna=False).reindex(followed)
        since = paid - then.mask(followed == PRIOR).fillna(published)
        # Older origins often come as a bare case reserve, with no paid amount.
        since = since.mask((followed == PRIOR) & ((paid == 0) | (since < 0)))
        on_new = since * share / (2 - share)
    table = pd.DataFrame({"paid": since, "paid_new": on_new, "restated": paid - published - since, "new_share": share})
    aged = (placed_today["age"] - placed_before["age"]).dropna()
    unknown, misaligned = followed[since.isna()], aged.index[aged != months]
    return Experience(months, table.fillna(0.0).round({"restated": 4}), groups, tuple(unknown), tuple(misaligned))


def _groups(
    before: Estimate, today: Estimate, placed: tuple[pd.DataFrame, pd.DataFrame], months: int
) -> dict[str, str]:
    """Years where the grain changed; `prior` for an old origin that only one close shows apart."""
    both = pd.concat(placed)
    groups = {str(origin): year for origin, year in both["year"].items()} if both["period"].nunique() > 1 else {}
    recent = set(placed[1].index[placed[1]["age"] <= months + placed[1]["period"]])
    for one, other in ((before, today), (today, before)):
        names = {groups.get(origin, origin) for origin in other.reserves.index}
        if PRIOR in names:
            apart = [o for o in one.reserves.index if groups.get(o, o) not in names and o not in recent]
            groups |= dict.fromkeys(apart, PRIOR)
    return {origin: group for origin, group in groups.items() if origin != group}


def _regrouped(positions: pd.DataFrame, groups: dict[str, str]) -> pd.DataFrame:
    moved = positions.index.isin(list(groups))
    ages = positions["age"][moved].rename(index=groups).groupby(level=0).max().drop(PRIOR, errors="ignore")
    years = pd.DataFrame({"age": ages, "period": 12.0, "occurred": (ages / 12).clip(upper=1)})
    return pd.concat([positions[~moved], years])


def _new_share(before: pd.DataFrame, today: pd.DataFrame, months: int) -> pd.Series:
    """1 − (share of the origin that had occurred then) / (share that has today)."""
    even = ((today["age"] - months) / today["period"]).clip(0, 1)
    then = before["occurred"].reindex(today.index).fillna(even)
    return (1 - then / today["occurred"].replace(0, np.nan)).fillna(1.0).clip(0, 1)
