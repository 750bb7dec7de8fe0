"""The expected effect of recomputing a family's shares as its members leave.

A member's share depends only on how many of each class are in payment. Lives are independent, so each count has a
Poisson-binomial law, built one member at a time. The expectation over the counts is exact.
"""

from __future__ import annotations

from functools import lru_cache, reduce

import numpy as np

from cloture.annuities import benefits
from cloture.annuities.benefits import Survivors
from cloture.annuities.points import Families
from cloture.annuities.portfolio import ASCENDANT, ORPHAN, RELATIONS, SPOUSE
from cloture.core.arrays import Floats

_RELATION_OF_CLASS = (SPOUSE, SPOUSE, ORPHAN, ORPHAN, ASCENDANT)


def family_effect(families: Families, paid: Floats, stepped: np.ndarray, measures: Floats) -> Floats:
    """What the families' annuities differ by from those of members on their own: (measure, relation, time).

    `paid` is the chance of being in payment and `stepped` whether a spouse has passed the step, by (cell, time).
    `measures` weigh an annuity in payment, by (measure, cell, time).
    """
    spouses, orphans, full_orphans, _ = np.cumsum(families.make_up)
    linked = families.cell if families.lasting else families.cell[spouses:full_orphans]
    horizon = int(np.flatnonzero(paid[np.unique(linked)].any(axis=0))[-1]) + 1
    chance = paid[:, :horizon][families.cell]
    weights = measures[:, :, :horizon][:, families.cell] * families.salary[:, :, None]
    old = stepped[:, :horizon][families.cell[:spouses]]
    laws = [
        _count(chance[:spouses] * ~old, weights[:, :spouses]),
        _count(chance[:spouses] * old, weights[:, :spouses]),
        *(
            _count(chance[rows], weights[:, rows])
            for rows in (slice(spouses, orphans), slice(orphans, full_orphans), slice(full_orphans, None))
        ),
    ]
    gaps = _gaps(families.law, tuple(len(law) for law, _ in laws))
    effect = np.zeros((len(measures), len(RELATIONS), paid.shape[1]))
    for kind, (law, weight) in enumerate(laws):
        if len(law) > 1:
            others = reduce(_joint, (other for place, (other, _) in enumerate(laws) if place != kind))
            gap = np.einsum("ks,sft->kft", gaps[kind], others)
            effect[:, _RELATION_OF_CLASS[kind], :horizon] += np.einsum("kmft,kft->mt", weight[1:], gap)
    return effect


def _count(chance: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """P(k members are in payment), and E[the sum of their weights; k are in payment], for k from 0."""
    law = np.zeros((len(chance) + 1, *chance.shape[1:]))
    weight = np.zeros((len(law), len(weights), *chance.shape[1:]))
    law[0] = 1
    for member, p in enumerate(chance):
        for k in range(member + 1, 0, -1):
            weight[k] += p * (weight[k - 1] + law[k - 1] * weights[:, member] - weight[k])
            law[k] += p * (law[k - 1] - law[k])
        law[0] *= 1 - p
    return law, weight


def _joint(one: Floats, other: Floats) -> Floats:
    return one if len(other) == 1 else (one[:, None] * other).reshape(-1, *one.shape[1:])


@lru_cache(maxsize=1024)
def _gaps(law: Survivors, sizes: tuple[int, ...]) -> list[Floats]:
    """For each class, a member's share less the share alone, by (own count from 1, the other classes' counts)."""
    shares, alone = law.shares(list(np.indices(sizes))), law.alone
    return [np.moveaxis(shares[kind] - alone[kind], kind, 0).reshape(sizes[kind], -1)[1:] for kind in benefits.CLASSES]
