"""The value of the claims reserve: cash flows, best estimate, margins and movement."""
