"""Instant changes to the company's position, after which the whole standard formula is applied again."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.solvency.names import EQUITIES
from cloture.solvency.position import Position


def _move_rates(position: Position, change: float) -> Position:
    curve = Curve(position.curve.maturities, position.curve.rates + change)
    return replace(position, curve=curve, holdings=position.holdings.repriced(position.curve, curve))


def _widen_spreads(position: Position) -> Position:
    widening = np.where(position.holdings.are("bond", "covered_bond", "bond_fund"), 0.01, 0.0)
    return replace(position, holdings=position.holdings.repriced(position.curve, position.curve, widening))


def _raise_claims(position: Position) -> Position:
    lines = (replace(line, claims=line.claims * 1.1, ceded_claims=line.ceded_claims * 1.1) for line in position.lines)
    return replace(position, lines=tuple(lines))


def _grow(position: Position) -> Position:
    terms = (line.terms.model_copy(update={"growth": line.terms.growth + 0.1}) for line in position.lines)
    return replace(position, lines=tuple(replace(line, terms=t) for line, t in zip(position.lines, terms, strict=True)))


SENSITIVITIES: dict[str, tuple[Text, Callable[[Position], Position]]] = {
    "rates_up": (Text("Rates +1 point", "Taux +1 point"), lambda p: _move_rates(p, 0.01)),
    "rates_down": (Text("Rates −1 point", "Taux −1 point"), lambda p: _move_rates(p, -0.01)),
    "spreads_up": (Text("Corporate spreads +1 point", "Spreads privés +1 point"), _widen_spreads),
    "equities_down": (
        Text("Equities −25%", "Actions −25 %"),
        lambda p: replace(p, holdings=p.holdings.scaled(EQUITIES, 0.75)),
    ),
    "property_down": (
        Text("Property −25%", "Immobilier −25 %"),
        lambda p: replace(p, holdings=p.holdings.scaled(["property"], 0.75)),
    ),
    "claims_up": (Text("Outstanding claims +10%", "Sinistres à payer +10 %"), _raise_claims),
    "growth_up": (Text("Premium growth +10 points", "Croissance des primes +10 points"), _grow),
}
