"""A module for each subject: its `TITLE`, and `blocks(pack)`, which is empty where there is nothing to show."""
