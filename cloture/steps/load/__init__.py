"""From archived files to typed snapshots."""
