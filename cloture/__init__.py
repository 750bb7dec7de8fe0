"""Cloture: an insurer's periodic actuarial close."""
