"""Simulated years of the motor layer, 5 M xs 2 M with one reinstatement, against GEMAct."""

from __future__ import annotations

from benchmarks.harness import Row, best_of, peak_memory_mb
from cloture.core.seeds import stream
from cloture.reinsurance.model import LossModel
from cloture.reinsurance.severity import Pareto
from cloture.reinsurance.simulation import simulate
from cloture.reinsurance.treaty import Cover

YEARS = 1_000_000


def ours(years: int) -> float:
    cover = Cover(2e6, 5e6, reinstatements=(1.0,))
    return simulate([LossModel(3.9, Pareto(1e6, 1.89))], cover, years, stream(1)).price.pure_premium


def theirs(years: int) -> float:
    from gemact import lossmodel

    model = lossmodel.LossModel(
        frequency=lossmodel.Frequency("poisson", {"mu": 3.9}),
        severity=lossmodel.Severity("genpareto", {"c": 1 / 1.89, "loc": 1e6, "scale": 1e6 / 1.89}),
        policystructure=lossmodel.PolicyStructure(
            lossmodel.Layer(cover=5e6, deductible=2e6, n_reinst=1, reinst_percentage=1.0)
        ),
        aggr_loss_dist_method="mc",
        n_sim=years,
        random_state=1,
    )
    return float(model.pure_premium_dist[0])


def measure() -> list[Row]:
    prices = ours(YEARS), theirs(YEARS)
    agree = abs(prices[0] / prices[1] - 1) < 0.01
    fast, slow = best_of(lambda: ours(YEARS)), best_of(lambda: theirs(YEARS), 2)
    memory = peak_memory_mb("from benchmarks.reinsurance import ours; ours(10_000_000)")
    return [
        Row(
            f"Motor layer, {YEARS:,} simulated years",
            f"{fast:.3f} s, price {prices[0]:,.0f}",
            f"GEMAct 1.3.0: {slow:.2f} s, price {prices[1]:,.0f}",
            f"{slow / fast:.0f} times as fast",
            "15 times as fast, same price within 1%",
            slow / fast >= 15 and agree,
        ),
        Row(
            "Motor layer, 10,000,000 simulated years",
            f"{memory:.0f} MB",
            "",
            f"{memory:.0f} MB",
            "under 1 GB",
            memory < 1000,
        ),
    ]
