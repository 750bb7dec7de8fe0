"""The annuity fund in the close."""
