"""From the previous close to this one: the analysis of change, and the journal."""
