"""Random streams that depend on the run's seed and a name, never on order or parallelism."""

from __future__ import annotations

import hashlib

import numpy as np


def stream(seed: int, *names: str | int) -> np.random.Generator:
    """The generator for one named piece of work: `stream(seed, "bootstrap", line)`."""
    digest = hashlib.sha256("\x00".join(map(str, names)).encode()).digest()
    return np.random.default_rng([seed, int.from_bytes(digest[:16], "big")])
