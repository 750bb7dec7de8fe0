"""What a subject adds to the demo's workspace."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from cloture.core.period import Period

PERIODS = (Period(2025, 11), Period(2025, 12))


@dataclass(frozen=True, eq=False)
class Delivery:
    """A period's extracts by name, and the subject's part of closing.toml."""

    extracts: dict[str, pd.DataFrame] = field(default_factory=dict)
    settings: str = ""
