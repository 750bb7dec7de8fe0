"""A million annuitants under four scenarios, against a plain person-by-person loop on a sample."""

from __future__ import annotations

import math
import time
from datetime import date

from benchmarks.harness import Row, best_of, peak_memory_mb
from cloture.annuities.accounts import Costs, outgo
from cloture.annuities.benefits import Benefits
from cloture.annuities.factors import Commutation, StatutoryBasis
from cloture.annuities.points import model_points
from cloture.annuities.portfolio import Portfolio
from cloture.annuities.projection import Decrements, project
from cloture.curves.curve import Curve
from cloture.packs.annuities import rulebook
from cloture.packs.mortality import life_table
from tests.annuities.by_hand import project_by_hand, random_fund

HEADS, SAMPLE = 1_000_000, 300
TABLES, RATES = ("TD88-90", "PF60-64"), (0.05, 0.035)


def fund(size: int, families: bool = True) -> Portfolio:
    laws = [Benefits(rulebook(), date(year, 6, 30)).survivors() for year in (2010, 2020)]
    return random_fund(size, laws if families else [])


def vectorised(annuitants: Portfolio) -> list[float]:
    """The grouping into model points is part of the work."""
    points, basis = model_points(annuitants), StatutoryBasis(Commutation(life_table("PF60-64"), 0.035), 0.03)
    flows = [outgo(project(points, Decrements(life_table(name), 0.5), basis), Costs(expense=10)) for name in TABLES]
    return [float(each.best_estimate(Curve.flat(rate)).sum()) for each in flows for rate in RATES]


def measure() -> list[Row]:
    memory = peak_memory_mb("from benchmarks.annuities import *; vectorised(fund(HEADS))")
    return [
        _speed("1,000,000 annuitants, 4 scenarios, families' shares recomputed", families=True),
        _speed("1,000,000 annuitants, 4 scenarios, level annuities", families=False),
        Row(
            "1,000,000 annuitants, 4 scenarios: memory",
            f"{memory:.0f} MB",
            "",
            f"{memory:.0f} MB",
            "under 1 GB",
            memory < 1000,
        ),
    ]


def _speed(work: str, families: bool) -> Row:
    sample, everyone = fund(SAMPLE, families), fund(HEADS, families)
    survivors = [life_table(name).lx.tolist() for name in TABLES]
    start = time.perf_counter()
    looped = [project_by_hand(sample, lx, 0.5, rate, expense=10)[1] for lx in survivors for rate in RATES]
    loop = (time.perf_counter() - start) / SAMPLE
    agree = all(math.isclose(a, b, rel_tol=1e-10) for a, b in zip(looped, vectorised(sample), strict=True))
    ours = best_of(lambda: vectorised(everyone), repeats=1) / HEADS
    result = f"{loop / ours:,.0f} times as fast" + ("" if agree else ", but the values differ")
    ours_text, peer = f"{ours * 1e6:.2f} µs a head", f"plain loop: {loop * 1e6:,.0f} µs a head"
    return Row(work, ours_text, peer, result, "100 times as fast", agree and loop / ours >= 100)
