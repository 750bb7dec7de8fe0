"""Model points: annuitants who share a future are projected once. The grouping loses nothing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cloture.annuities import benefits
from cloture.annuities.benefits import Survivors
from cloture.annuities.portfolio import Portfolio
from cloture.core.arrays import Floats, Integers

_CHUNK = 1000  # families worked at once, so that their arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Families:
    """Families of one line, law and make-up: a row per member, spouses first, and a column per family.

    `make_up` counts spouses, orphans, full orphans and ascendants. `salary` is each member's annuity over today's
    share. `lasting` is whether shares still depend on one another when the orphans have left.
    """

    line: int
    law: Survivors
    make_up: tuple[int, ...]
    cell: Integers
    salary: Floats
    lasting: bool


@dataclass(frozen=True, eq=False)
class Points:
    """A cell for each line, law, relation, age and end age, and the families whose shares depend on one another.

    `before` and `after` are a cell's annuities on either side of `step_age`, were each annuitant alone in the family.
    """

    year: int
    elapsed: float
    lines: int
    line: Integers
    relation: Integers
    age: Integers
    end_age: Integers
    step_age: Integers
    stepped: np.ndarray
    heads: Floats
    before: Floats
    after: Floats
    families: tuple[Families, ...]


def model_points(fund: Portfolio) -> Points:
    classes, salary = fund.classes(), fund.amount / fund.shares()
    stepped = classes == benefits.OLD_SPOUSE
    cell, first = _cells(fund.line, fund.law, fund.relation, classes, fund.age, fund.end_age)
    law, kind = fund.law[first], classes[first]
    alone = np.array([*(each.alone for each in fund.laws), np.ones(len(benefits.CLASSES))])
    salaries = np.bincount(cell, salary).astype(float)
    return Points(
        year=fund.year,
        elapsed=fund.elapsed,
        lines=int(fund.line.max()) + 1,
        line=fund.line[first],
        relation=fund.relation[first],
        age=fund.age[first],
        end_age=fund.end_age[first],
        step_age=np.array([*(each.spouse.step_age for each in fund.laws), 0])[law],
        stepped=stepped[first],
        heads=np.bincount(cell).astype(float),
        before=salaries * alone[law, kind],
        after=salaries * alone[law, np.where(kind == benefits.YOUNG_SPOUSE, benefits.OLD_SPOUSE, kind)],
        families=tuple(_families(fund, classes, cell, salary)),
    )


def _cells(*columns: Integers) -> tuple[Integers, Integers]:
    """A number for each distinct row of the columns, and one row that has each number."""
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        key = key * (int(np.ptp(column)) + 1) + (column - column.min())
    cell, distinct = pd.factorize(key)
    example = np.empty(len(distinct), np.int64)
    example[cell] = np.arange(len(cell))
    return cell, example


def _families(fund: Portfolio, classes: Integers, cell: Integers, salary: Floats) -> Iterator[Families]:
    counts = fund.family_counts()
    rows = np.flatnonzero((fund.law >= 0) & (counts.sum(axis=0)[fund.family] > 1))
    if not rows.size:
        return
    young, old, *others = counts[:, fund.family[rows]]
    make_up = np.array([young + old, *others])
    group, examples = _cells(fund.line[rows], fund.law[rows], *make_up)
    order = np.argsort((group * counts.shape[1] + fund.family[rows]) * len(counts) + classes[rows], kind="stable")
    for example, members in zip(examples, np.split(rows[order], np.cumsum(np.bincount(group))[:-1]), strict=True):
        law, shape = fund.laws[fund.law[members[0]]], tuple(make_up[:, example].tolist())
        lasting = _adults_interact(law, spouses=shape[0], ascendants=shape[3])
        if lasting or shape[1] or shape[2]:
            grid, line = members.reshape(-1, sum(shape)), int(fund.line[members[0]])
            for start in range(0, len(grid), _CHUNK):
                part = grid[start : start + _CHUNK].T
                yield Families(line, law, shape, cell[part], salary[part], lasting)


def _adults_interact(law: Survivors, spouses: int, ascendants: int) -> bool:
    theirs = ascendants * law.ascendants.share
    total = theirs + spouses * max(law.spouse.share, law.spouse.later_share)
    return spouses > 1 or theirs > law.ascendants.cap or total > law.family.cap
