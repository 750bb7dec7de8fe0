"""The assets and other liabilities, with the bonds' cash flows."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cloture.core.arrays import Flags, Floats, Integers
from cloture.curves.curve import Curve

Labels = NDArray[np.str_]
SPREAD_RANGE = (-0.5, 5.0)


@dataclass(frozen=True, eq=False)
class BondFlows:
    """The payments of all bonds: `owners` gives the position of each one's bond among `count` holdings."""

    owners: Integers
    times: Floats
    amounts: Floats
    count: int

    def values(self, curve: Curve, spreads: Floats) -> Floats:
        """Σ amount × (1 + z(t) + s)^(−t), by holding."""
        return np.bincount(self.owners, self.amounts * self._growth(curve, spreads) ** -self.times, self.count)  # type: ignore[return-value]

    def durations(self, curve: Curve, spreads: Floats) -> Floats:
        """Modified durations, −V′(s) / V(s); 0 for a holding with no payments."""
        slopes = self.times * self.amounts * self._growth(curve, spreads) ** (-self.times - 1)
        values = self.values(curve, spreads)
        return np.bincount(self.owners, slopes, self.count) / np.where(values > 0, values, np.inf)

    def implied_spreads(self, curve: Curve, prices: Floats) -> Floats:
        """The spread at which each holding is worth its price, by bisection within `SPREAD_RANGE`."""
        low, high = (np.full(self.count, bound) for bound in SPREAD_RANGE)
        for _ in range(50):
            middle = (low + high) / 2
            dear = self.values(curve, middle) > prices
            low, high = np.where(dear, middle, low), np.where(dear, high, middle)
        return (low + high) / 2

    def _growth(self, curve: Curve, spreads: Floats) -> Floats:
        return 1 + curve.zero(self.times) + spreads[self.owners]


def bullet_flows(nominals: Floats, coupons: Floats, maturities: Floats, frequencies: Floats) -> BondFlows:
    """Fixed coupons counted back from maturity (in years), where the nominal is repaid. NaN maturity: no flows."""
    counts = np.nan_to_num(np.ceil(maturities * frequencies - 1e-9)).astype(np.int64)
    owners = np.repeat(np.arange(len(counts)), counts)
    back = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
    amounts = nominals[owners] * (coupons[owners] / frequencies[owners] + (back == 0))
    return BondFlows(owners, maturities[owners] - back / frequencies[owners], amounts, len(counts))


@dataclass(frozen=True, eq=False)
class Holdings:
    """One entry a holding. Values are in the company's currency, and positive for liabilities too.

    `names` are the single names of concentration and default risk; `steps` are credit quality steps or `UNRATED`;
    `currencies` is empty for the company's own; `zones` is `eea`, `oecd` or `other`; `book_values` may be NaN.
    """

    kinds: Labels
    names: Labels
    steps: Integers
    currencies: Labels
    zones: Labels
    values: Floats
    book_values: Floats
    spreads: Floats
    flows: BondFlows

    @property
    def booked(self) -> Floats:
        """Book values, or market values where there is none."""
        return np.where(np.isnan(self.book_values), self.values, self.book_values)

    def are(self, *kinds: str) -> Flags:
        return np.isin(self.kinds, kinds)

    def total(self, *kinds: str) -> float:
        return float(self.values[self.are(*kinds)].sum())

    def scaled(self, kinds: Collection[str], factor: float) -> Holdings:
        return replace(self, values=np.where(self.are(*kinds), self.values * factor, self.values))

    def repriced(self, before: Curve, after: Curve, widening: float | Floats = 0.0) -> Holdings:
        """Bonds on another curve, or at wider spreads. Other holdings keep their value."""
        old, new = self.flows.values(before, self.spreads), self.flows.values(after, self.spreads + widening)
        ratios = np.divide(new, old, out=np.ones(len(old)), where=old > 0)
        return replace(self, values=self.values * ratios, spreads=self.spreads + widening)
