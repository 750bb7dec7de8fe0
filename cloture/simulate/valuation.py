"""The demo's simulated yield curve, and its valuation settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cloture.core.period import Period
from cloture.simulate.delivery import Delivery

if TYPE_CHECKING:
    from cloture.simulate.book import Book

_SETTINGS = """\
[valuation]
claims_handling = 0.03

[valuation.curve.smith_wilson]
ultimate_forward_rate = 0.045
last_liquid_point = 20
"""


def deliver(book: Book, period: Period) -> Delivery:
    """Par rates from about 2.4% to 4%, which stand 8 basis points higher in November than in December."""
    maturities = np.r_[0.25, 0.5, np.arange(1, 31)]
    rates = 0.042 - 0.018 * np.exp(-maturities / 12) + 0.0008 * (period.month % 2)
    curve = pd.DataFrame({"maturity": maturities, "par_rate": rates.round(5), "value_date": pd.Timestamp(period.end)})
    return Delivery({"curve": curve}, _SETTINGS)
