"""The Prefect tasks, a module per step. Each takes inputs, calls the library and returns a result."""
