"""A line's large losses in a year: how many, and how large."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.arrays import Floats, Integers
from cloture.core.errors import SettingsError
from cloture.reinsurance.severity import Severity


@dataclass(frozen=True)
class LossModel:
    """`frequency` losses a year above the severity's threshold, of which the share `kept` is left by quota shares.

    Their number is Poisson, or negative binomial with variance λ + contagion·λ². The amounts that the methods take
    and return are after the quota shares.
    """

    frequency: float
    severity: Severity
    contagion: float = 0.0
    kept: float = 1.0

    def reach(self, retention: float) -> float:
        """The probability that a loss exceeds the retention."""
        if retention < self.severity.threshold * self.kept * (1 - 1e-12):
            raise SettingsError(
                f"A retention of {retention:,.0f} is below the losses that the model describes, which start at "
                f"{self.severity.threshold * self.kept:,.0f}. Lower the line's threshold."
            )
        return min(float(self.severity.survival(retention / self.kept)), 1.0)

    def hits(self, retention: float) -> float:
        """The mean number of losses a year above the retention: λ·S(F)."""
        return self.frequency * self.reach(retention)

    def cost(self, low: ArrayLike, high: ArrayLike) -> Floats:
        """The mean yearly loss to the layer from `low` to `high`: λ·∫S."""
        self.reach(float(np.min(low)))
        if np.isinf(high).any() and self.severity.tail_index <= 1:
            raise SettingsError(
                f"An unlimited cover has no price on a tail with no mean (tail index {self.severity.tail_index:.2f}, "
                "at most 1). Give the cover a limit, or choose another tail."
            )
        return self.frequency * self.kept * self.severity.between(np.divide(low, self.kept), np.divide(high, self.kept))

    def draw(self, rng: np.random.Generator, years: int, above: float) -> tuple[Integers, Floats]:
        """The year and the amount of each loss over `above`. Smaller losses are never drawn.

        Poisson counts are drawn as one total, spread evenly at random: the same law, for fewer random numbers.
        """
        hits = self.hits(above)
        if self.contagion and hits:
            counts = rng.poisson(rng.gamma(1 / self.contagion, self.contagion * hits, years))
            year = np.repeat(np.arange(years), counts)
        else:
            year = rng.integers(0, years, rng.poisson(hits * years))
        return year, self.kept * self.severity.exceeded_with((1 - rng.random(len(year))) * self.reach(above))
