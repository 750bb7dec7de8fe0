"""Prefect: its server, the engine that runs tasks through it, and the schedule."""
