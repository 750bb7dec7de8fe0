"""Yield curves."""
