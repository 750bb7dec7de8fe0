"""Life tables, annuity factors, benefit rules and the projection of a fund of annuities in payment."""
