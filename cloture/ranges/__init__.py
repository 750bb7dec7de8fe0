"""A predictive distribution of the total reserve, and back-tests of every method against what was paid."""
