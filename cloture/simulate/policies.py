"""Yearly policies, and the one that covers each claim. Dates are days since 1970."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.simulate.portfolio import (
    FIRST_DAY,
    GROWTH,
    INFLATION,
    LAST_DAY,
    SECTORS,
    YEAR,
    Days,
    Line,
    index,
    unit_lognormal,
)

_TERM = 365
_FEWEST_A_YEAR = 12


def draw_policies(rng: np.random.Generator, line: Line, scale: float) -> pd.DataFrame:
    """Policies in order of inception. Those in force on the first day start then, for a share of their premium."""
    yearly = max(line.policies * scale, _FEWEST_A_YEAR)
    days = np.arange(FIRST_DAY - _TERM + 1, LAST_DAY + 1)
    written = np.floor(np.cumsum(yearly / YEAR * index(days, GROWTH))).astype(np.int64)
    inception = np.repeat(days, np.diff(written, prepend=0))
    start, end = np.maximum(inception, FIRST_DAY), inception + _TERM - 1
    size = unit_lognormal(rng, 0.5, len(start))
    premium = line.premium * scale / yearly * size * index(inception + _TERM // 2, INFLATION)
    return pd.DataFrame(
        {
            "start_date": start,
            "end_date": end,
            "written_premium": np.round(premium * (end - start + 1) / _TERM, 2),
            "sum_insured": np.ceil(premium * 40 * unit_lognormal(rng, 0.6, len(start)) / 50_000) * 50_000,
            "sector": rng.choice(len(SECTORS), len(start), p=list(SECTORS.values())),
            "size": size,
        }
    )


def covering(rng: np.random.Generator, policies: pd.DataFrame, accidents: Days) -> Days:
    """For each accident, the row of a policy in force that day. Larger policies have more claims."""
    first = np.searchsorted(policies["end_date"].to_numpy(), accidents, side="left")
    after = np.searchsorted(policies["start_date"].to_numpy(), accidents, side="right")
    weight = np.concatenate([[0.0], np.cumsum(policies["size"].to_numpy())])
    chosen = np.searchsorted(weight, rng.uniform(weight[first], weight[after]), side="right") - 1
    return np.asarray(np.clip(chosen, first, after - 1))
