"""Cede the close, price the layers and compare retentions."""
