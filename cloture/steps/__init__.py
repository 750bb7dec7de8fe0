"""The work of each task: snapshots, settings and earlier results in, a `Result` out."""
