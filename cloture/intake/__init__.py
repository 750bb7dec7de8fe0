"""From the files that users send to typed, validated snapshots."""
