"""A triangle's development under the actuary's options, exclusions, factors and tail."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.core.errors import NotApplicableError, SettingsError
from cloture.core.findings import Finding
from cloture.reserving.factors import Averaging, Development, develop
from cloture.reserving.payout import Payout
from cloture.reserving.tails import close_with_charge, cubic_shares, fitted_tail
from cloture.reserving.wording import warning
from cloture.settings.reserving import TailChoice
from cloture.triangles.triangle import Triangle

_FITTED_YEARS = 20
_EVEN_YEARS = 5


@dataclass(frozen=True, eq=False)
class Pattern:
    """`development` carries the tail, and `bare` stops at the last age. `payout` runs until all is paid.

    Under a tail from the charge, `development` is that of the triangle closed with the charge.
    """

    development: Development
    bare: Development
    payout: Payout
    tail: TailChoice | None = None

    @property
    def from_charge(self) -> bool:
        return self.tail is not None and self.tail.method == "charge"

    @property
    def tail_factor(self) -> float:
        """From the triangle's last age to the ultimate."""
        return float(divide(self.development.to_ultimate[0], self.bare.to_ultimate[0], self.development.tail))

    def volume_weighted(self) -> Development:
        """All ratios, sum over sum, with the same tail."""
        return replace(develop(self.development.triangle), tail=self.development.tail)


def fit_pattern(
    triangle: Triangle,
    averaging: Averaging,
    excluded: Flags | None = None,
    chosen: Mapping[int, float] | None = None,
    tail: TailChoice | None = None,
    charge: Floats | None = None,
) -> Pattern:
    """`chosen` sets factors by column; those beyond the triangle make a tail."""
    within = {j: value for j, value in (chosen or {}).items() if j < len(triangle.ages) - 1}
    beyond = [value for j, value in sorted((chosen or {}).items()) if j not in within]
    bare = develop(triangle, averaging, excluded, within)
    if beyond and tail:
        raise SettingsError("Both a tail and factors beyond the last age are set. Keep one.")
    if beyond:
        return _extended(bare, beyond, TailChoice(factor=float(np.prod(beyond))), [])
    if tail is None:
        return Pattern(bare, bare, Payout.of(triangle, bare.factors))
    if tail.method == "charge":
        return _from_charge(bare, within, tail, np.full(len(triangle.origins), np.nan) if charge is None else charge)
    if tail.method == "factor":
        steps, findings = _spread(bare, tail.factor or 1.0, tail)
    else:
        steps, findings = fitted_tail(bare, tail.method, _count(triangle, tail.years or _FITTED_YEARS), tail.from_age)
    return _extended(bare, steps.tolist(), tail, findings)


def _extended(bare: Development, steps: Sequence[float], tail: TailChoice, findings: list[Finding]) -> Pattern:
    development = replace(bare, tail=tail.factor or float(np.prod(steps)), findings=(*bare.findings, *findings))
    return Pattern(development, bare, Payout.of(bare.triangle, np.append(bare.factors, steps)), tail)


def _from_charge(bare: Development, chosen: Mapping[int, float], tail: TailChoice, charge: Floats) -> Pattern:
    """Within the triangle, the last factor is paid as fast as the closing origins have paid it."""
    triangle = bare.triangle
    closed = close_with_charge(triangle, charge, tail.oldest)
    last = len(closed.ages) - 2
    if any(column >= last for column in chosen):
        raise SettingsError(f"The tail from the charge replaces the factors from age {closed.ages[last]}. Set none.")
    development = develop(closed, bare.averaging, np.pad(bare.excluded[:, :last], ((0, 0), (0, 1))), chosen)
    cells = triangle.known[: tail.oldest, last + 1 :]
    seen = divide(np.nansum(triangle.values[: tail.oldest, last + 1 :], axis=0), charge[: tail.oldest] @ cells)
    first = float(divide(1.0, development.factors[last], 1.0))
    shares = np.append(first, np.minimum(np.maximum.accumulate(np.maximum(seen, first)), 1.0))
    steps, findings = _spread(bare, float(divide(1.0, shares[-1], 1.0)), tail)
    factors = np.concatenate([development.factors[:last], divide(shares[1:], shares[:-1], 1.0), steps])
    development = replace(development, findings=(*development.findings, *findings))
    return Pattern(development, bare, Payout.of(triangle, factors), tail)


def _spread(bare: Development, factor: float, tail: TailChoice) -> tuple[Floats, list[Finding]]:
    """Factors beyond the last age whose product is `factor`."""
    triangle, findings = bare.triangle, []
    weights = np.ones(_count(triangle, tail.years or _EVEN_YEARS))
    try:
        if factor > 1 and tail.payout == "cubic":
            shares = cubic_shares(np.asarray(triangle.ages) / 12, bare.developed / factor, triangle.step / 12)
            weights = np.diff(shares, prepend=1 / factor)
        elif factor > 1 and tail.payout == "exponential":
            count = _count(triangle, tail.years or _FITTED_YEARS)
            weights = np.maximum(fitted_tail(bare, "exponential", count, tail.from_age)[0] - 1, 1e-300)
    except NotApplicableError:
        findings.append(
            warning(
                "tail_paid_evenly",
                "The {payout} payout does not fit this triangle: the tail is paid evenly over {years} years.",
                "L'écoulement « {payout} » ne s'ajuste pas à ce triangle : la queue est étalée sur {years} ans.",
                payout=tail.payout,
                years=tail.years or _EVEN_YEARS,
            )
        )
    path = 1 + (factor - 1) * np.append(0.0, np.cumsum(weights)) / weights.sum()
    return path[1:] / path[:-1], findings


def _count(triangle: Triangle, years: int) -> int:
    return max(round(12 * years / triangle.step), 1)
