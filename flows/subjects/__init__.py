"""The tasks that each subject runs, and what each of them reads."""
