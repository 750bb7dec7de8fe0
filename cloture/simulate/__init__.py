"""A simulated insurer, whose true outstanding amounts are known."""
