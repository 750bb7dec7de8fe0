"""Checking the extracts and the triangles, and accounting for every row."""
