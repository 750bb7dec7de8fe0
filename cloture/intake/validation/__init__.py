"""Checks on the extracts: their catalogue, their suites, and how a failure is judged."""
