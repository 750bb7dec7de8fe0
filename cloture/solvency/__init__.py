"""Required capital and own funds: one engine, driven by a regime's rule pack."""
