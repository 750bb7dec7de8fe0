"""The bootstrap and Mack's error against chainladder, on simulated triangles."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd

import cloture
from benchmarks.harness import Row, best_of, peak_memory_mb
from cloture.reserving.mack import mack_arrays

_LARGE = """
import cloture, pandas
from benchmarks.reserving import simulated
draws = cloture.bootstrap(pandas.DataFrame(simulated(1, 60)[0]), 100_000)
assert len(draws) == 100_000
"""


def simulated(count: int, size: int) -> np.ndarray:
    """Cumulative triangles of gamma increments that fall with age."""
    means = 1e5 * np.exp(-4 * np.arange(size) / size)
    cells = np.random.default_rng(1).gamma(20, means / 20, (count, size, size)).cumsum(axis=-1)
    return np.where(np.add.outer(np.arange(size), np.arange(size)) < size, cells, np.nan)


def measure() -> list[Row]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [_bootstrap(), _memory(), _mack()]


def _bootstrap() -> Row:
    """Both sides resample, refit and add process variance, and end with 10,000 total reserves."""
    import chainladder as cl

    triangle = cl.load_sample("genins")
    frame = triangle.to_frame(origin_as_datetime=True)

    def theirs() -> object:
        samples = cl.BootstrapODPSample(n_sims=10_000, random_state=1).fit_transform(triangle)
        return cl.Chainladder().fit(samples).ibnr_.sum("origin")

    ours, peer = best_of(lambda: cloture.bootstrap(frame, 10_000), 10), best_of(theirs)
    return _speed("10,000 bootstrap draws on Taylor–Ashe", ours, peer, 30)


def _memory() -> Row:
    peak = peak_memory_mb(_LARGE)
    return Row("100,000 bootstrap draws on 60 × 60", f"{peak:.0f} MB", "", f"{peak:.0f} MB", "under 500 MB", peak < 500)


def _mack() -> Row:
    """Each side starts from its own container, and must give the same errors."""
    import chainladder as cl

    values = simulated(775, 10)
    insurer, origin, age = np.nonzero(~np.isnan(values))
    cells = {
        "insurer": insurer,
        "origin": 2000 + origin,
        "year": 2000 + origin + age,
        "paid": values[insurer, origin, age],
    }
    triangles = cl.Triangle(pd.DataFrame(cells), "origin", "year", "paid", "insurer", cumulative=True)

    def theirs() -> np.ndarray:
        developed = cl.Development(sigma_interpolation="mack").fit_transform(triangles)
        fit = cl.MackChainladder().fit(developed)
        return np.hypot(fit.total_process_risk_.values[..., -1], fit.total_parameter_risk_.values[..., -1]).ravel()

    def ours() -> tuple[np.ndarray, np.ndarray]:
        model = mack_arrays(values)
        return model.se, model.total_se

    np.testing.assert_allclose(np.sort(ours()[1]), np.sort(theirs()), rtol=1e-8)
    return _speed("Mack on 775 triangles at once", best_of(ours, 10), best_of(theirs), 10)


def _speed(work: str, ours: float, peer: float, target: int) -> Row:
    result = f"{peer / ours:.0f} times as fast"
    return Row(work, f"{ours:.4f} s", f"chainladder: {peer:.2f} s", result, f"{target} times", peer >= target * ours)
