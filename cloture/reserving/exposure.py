"""Methods that lean on premiums. Each returns ultimates.

A premium is earned to the valuation date, so it matches the accidents that have occurred. `developed` is the share
of those accidents' cost that is paid.
"""

from __future__ import annotations

from cloture.core.arrays import Floats, divide
from cloture.reserving.factors import Development
from cloture.reserving.wording import cannot


def developed_share(development: Development, occurred: Floats) -> Floats:
    return divide(development.developed[development.triangle.latest_column], occurred, 1.0)


def bornhuetter_ferguson(latest: Floats, developed: Floats, expected: Floats) -> Floats:
    """U = C + (1 − p) × expected ultimate (Bornhuetter and Ferguson 1972)."""
    return latest + (1 - developed) * expected


def benktander(latest: Floats, developed: Floats, expected: Floats) -> Floats:
    """Bornhuetter–Ferguson again, with its own ultimate as the expected one (Benktander 1976)."""
    return bornhuetter_ferguson(latest, developed, bornhuetter_ferguson(latest, developed, expected))


def cape_cod_ratio(latest: Floats, developed: Floats, premium: Floats) -> float:
    """Σ C / Σ (p × premium): one loss ratio for all origins, so premiums should be at one rate level."""
    used_up = float((developed * premium).sum())
    if used_up <= 0:
        raise cannot("The premiums used up are not positive.", "Les primes consommées ne sont pas positives.")
    return float(latest.sum()) / used_up
