"""The pension fund in the close: from extracts and settings to results."""
