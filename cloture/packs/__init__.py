"""Readers of dated rule packs and tables: the shipped ones in data/, and a workspace's own in rules/."""
