"""What a regime makes of the company."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from cloture.solvency.aggregation import Branch


@dataclass(frozen=True, eq=False)
class Assessment:
    """`requirement` is the SCR or the required margin, with its parts. The balance sheet's sides are by item.

    `provisions` are the liabilities that are technical, before reinsurance; `recoverables` are among the assets.
    """

    requirement: Branch
    assets: Mapping[str, float]
    provisions: Mapping[str, float]
    other_liabilities: float
    allocation: Mapping[str, float] = field(default_factory=dict)

    @property
    def own_funds(self) -> float:
        return sum(self.assets.values()) - sum(self.provisions.values()) - self.other_liabilities

    @property
    def ratio(self) -> float | None:
        return self.own_funds / self.requirement.charge if self.requirement.charge > 0 else None
