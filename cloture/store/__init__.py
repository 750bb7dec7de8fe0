"""The workspace record: archive, snapshots, results, published runs, ledger and warehouse."""
