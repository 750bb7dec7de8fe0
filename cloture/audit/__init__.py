"""Reading the record as an auditor does: verify, explain, compare, sign off, export."""
