"""What the range starts from: chain-ladder factors, their noise, and each origin's credible level."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.reserving.wording import cannot, steps_of
from cloture.triangles.triangle import Triangle

LEAST_GROWTH = -0.5  # no step is taken to lose more than half of an amount
_LEAST_BASE = 0.2  # of its expected amount, for a cell that divides an increment
_CARRY = 0.2  # an age is taken to move by at least this share of the age before
_LEVEL_DEVIATION = 0.1  # the least by which an origin's true level differs from its neighbours'
_SURPRISE = 4.0  # deviations by which an origin must fall short, in logarithms, to be taken as shrunk


@dataclass(frozen=True, eq=False)
class Baseline:
    """Arrays by step are `growth` (factor − 1), `movement` (its usual gross size) and `sigma2` (Mack's, pooled).

    `residual` and `base` are by cell, where `pairs` is set. `level` replaces each origin's latest amount in the
    projection: the amount itself where it is credible, and what the neighbouring origins suggest where it is not.
    """

    triangle: Triangle
    pairs: Flags
    growth: Floats
    movement: Floats
    sigma2: Floats
    residual: Floats
    base: Floats
    developed: Floats
    level: Floats

    @property
    def chain_ladder(self) -> Floats:
        """Ultimates at the last age, for whole origins."""
        return self.triangle.latest / self.developed[self.triangle.latest_column]


def baseline(triangle: Triangle, exposure: Floats, memory: float, pooling: float) -> Baseline:
    """`exposure` is proportional to the origins' expected cost; `memory` is how far neighbours vouch for it."""
    pairs = triangle.known[:, :-1] & triangle.known[:, 1:]
    _require_data(triangle, pairs)
    moves = np.where(pairs, np.diff(triangle.values, axis=1), 0.0)
    before = np.where(pairs, np.maximum(triangle.values[:, :-1], 0), 0.0)
    growth = np.maximum(divide(moves.sum(axis=0), before.sum(axis=0)), LEAST_GROWTH)
    developed = np.append(1 / np.cumprod(1 + growth[::-1])[::-1], 1.0)
    reached, latest = developed[triangle.latest_column], np.maximum(triangle.latest, 0)
    own, maturity = latest / reached, np.minimum(reached, 1)
    expected = _from_neighbours(own, exposure, maturity, memory)

    base = np.where(pairs, np.maximum(before, _LEAST_BASE * np.outer(expected, developed[:-1])), 0.0)
    residual = moves - growth * before
    movement = _carried(divide(np.abs(moves).sum(axis=0), base.sum(axis=0)))
    squares, freedom = divide(residual**2, base).sum(axis=0), np.maximum(pairs.sum(axis=0) - 1, 0)
    dispersion = divide(squares.sum(), freedom @ movement)
    sigma2 = (squares + pooling * dispersion * movement) / (freedom + pooling) + 1e-9 * movement * own.mean()

    ahead = np.append(np.cumsum((sigma2 / (1 + growth) ** 2 / developed[:-1])[::-1])[::-1], 0.0)
    trust = _credibility(own, expected, maturity, ahead[triangle.latest_column] / expected)
    trust = np.where(_has_shrunk(triangle, expected) | (exposure <= 0), 1.0, trust)
    level = trust * latest + (1 - trust) * expected * reached
    return Baseline(triangle, pairs, growth, movement, sigma2, residual, base, developed, level)


def _require_data(triangle: Triangle, pairs: Flags) -> None:
    if (unseen := ~pairs.any(axis=0) & (~triangle.past[:, 1:]).any(axis=0)).any():
        en, fr = "No origin is known over ages {steps}.", "Aucun exercice n'est connu sur les âges {steps}."
        raise cannot(en, fr, steps=steps_of(triangle, unseen))
    moving = pairs & (triangle.values[:, :-1] > 0)
    if (moving.sum(axis=0) < 2).all() or not (triangle.latest > 0).any():
        raise cannot(
            "No age has two link ratios from positive amounts, or nothing stands paid.",
            "Aucun âge n'a deux coefficients de passage issus de montants positifs, ou rien n'est réglé.",
        )


def _from_neighbours(own: Floats, exposure: Floats, maturity: Floats, memory: float) -> Floats:
    """A Cape Cod ultimate for each origin, from the others alone, the nearest and most mature counting most."""
    apart = np.abs(np.subtract.outer(*2 * [np.arange(len(own))]))
    weights = memory**apart * (apart > 0) * maturity * (exposure > 0)
    expected = np.where(exposure > 0, exposure * divide(weights @ own, weights @ exposure), own)
    return np.where(expected > 0, expected, own.mean())  # it also sizes an origin's recoveries, so it cannot be nil


def _carried(movement: Floats) -> Floats:
    """So that an age at which nothing has moved yet is not taken to be certain."""
    carried = movement.copy()
    for step in range(1, len(carried)):
        carried[step] = max(carried[step], _CARRY * carried[step - 1])
    return np.maximum(carried, 1e-5)


def _credibility(own: Floats, expected: Floats, maturity: Floats, noise: Floats) -> Floats:
    """v / (v + noise), for v the relative variance between origins. An origin far from the rest widens its v."""
    between = maturity @ (own - expected) ** 2 / (maturity @ expected**2) + _LEVEL_DEVIATION**2
    distance = (own / expected - 1) ** 2 / (between + noise)
    widened = between * np.maximum(1, (4 + distance) / 5)  # as under Student's law with 4 degrees of freedom
    return widened / (widened + noise)


def _has_shrunk(triangle: Triangle, expected: Floats) -> Flags:
    """Origins far below anything that the others showed at that age: a book in run-off, not a slow year."""
    shares = np.maximum(triangle.values, 0) / expected[:, None]
    shrunk = np.zeros(len(expected), bool)
    for row, column in enumerate(triangle.latest_column):
        others = shares[triangle.known[:, column] & (np.arange(len(expected)) < row) & ~shrunk, column]
        if len(others) >= 3 and np.median(others) > 0:
            logs = np.log(np.append(others, shares[row, column]) + 0.02 * np.median(others))
            shrunk[row] = logs[-1] < logs[:-1].mean() - _SURPRISE * max(logs[:-1].std(ddof=1), _LEVEL_DEVIATION)
    return shrunk
