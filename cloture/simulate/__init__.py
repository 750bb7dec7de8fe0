"""A simulated insurer, whose true outstanding amounts are known."""

DEFAULT_SEED = 1
SMALLEST_SCALE = 0.01
