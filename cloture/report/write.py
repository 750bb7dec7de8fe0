from pathlib import Path

from cloture.report.pack import Pack


def write_pack(pack: Pack, folder: Path) -> None:
    """Write report.html, and workbook.xlsx (published run) or offending_rows.xlsx (any run that has some)."""


def write_index(root: Path, runs: list[dict]) -> None:
    """Write index.html at the top of the workspace."""
