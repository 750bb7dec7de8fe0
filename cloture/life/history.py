"""What the fits share: the length of a history, and the steps between its dates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats
from cloture.core.errors import DataError
from cloture.core.text import Text

LEAST_STEPS = 24
_YEAR = 365.25
_LONG_WEEKEND = 4


@dataclass(frozen=True, eq=False)
class Steps:
    """Pairs of successive values that lie `years` apart. `skipped` counts the pairs that do not."""

    before: Floats
    after: Floats
    years: float
    skipped: int = 0

    @property
    def span(self) -> float:
        return self.years * len(self.before)


def regular_steps(dates: ArrayLike, values: ArrayLike, what: Text | str) -> Steps:
    """The pairs whose gap is within half of the median gap, or no longer than a weekend. Dates rise strictly.

    The step is their mean gap, in whole months from one month up. Market days thus make a year of about 260 steps.
    """
    gaps = np.diff(np.asarray(dates, "datetime64[D]")).astype(float)
    require(len(gaps), LEAST_STEPS, what, STEPS)
    usual = np.sort(gaps)[len(gaps) // 2]
    kept = (gaps >= usual / 2) & (gaps <= max(1.5 * usual, _LONG_WEEKEND))
    require(int(kept.sum()), LEAST_STEPS, what, STEPS)
    years, series = float(gaps[kept].mean() / _YEAR), np.asarray(values, float)
    step = round(12 * years) / 12 if usual >= 28 and abs(12 * years - round(12 * years)) < 0.05 else years
    return Steps(series[:-1][kept], series[1:][kept], step, int((~kept).sum()))


def require(count: int, least: int, what: Text | str, unit: Text) -> None:
    if count < least:
        raise DataError(
            Text(
                "{what}: the history is too short, with {count} {unit} where {least} are needed. Deliver more, or "
                "give the model's parameters in closing.toml.",
                "{what} : l'historique est trop court, avec {count} {unit} quand il en faut {least}. Fournissez-en "
                "davantage, ou donnez les paramètres du modèle dans closing.toml.",
                what=what,
                count=count,
                unit=unit,
                least=least,
            )
        )


STEPS = Text("regular steps", "pas réguliers")
AGES = Text("ages", "âges")
YEARS = Text("years", "années")
