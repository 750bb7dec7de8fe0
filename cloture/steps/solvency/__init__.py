"""From the assets extract and the close's liabilities to required capital under each regime."""
