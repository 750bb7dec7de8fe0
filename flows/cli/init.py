"""`init`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path | None, typer.Argument(metavar="DIR", help="The workspace to make.")] = None,
    example: Annotated[str | None, typer.Option(metavar="NAME", help="A shipped example: workers-comp-2008.")] = None,
    workspace: Annotated[Path, typer.Option("--workspace", "-w", metavar="DIR", help="The same as DIR.")] = Path(),
) -> None:
    """Make a workspace: a commented closing.toml and extract templates, or a shipped example."""
    from cloture.store.starter import copy_example, write_starter

    root = folder or workspace
    if example:
        period = copy_example(root, example)
        print(f"Made {root}. Close it with: cloture run -w {root} --period {period}")
    else:
        write_starter(root)
        print(f"Made {root}. Name your company in closing.toml, and put the extracts in inbox/YYYY-MM/.")
        print(f"templates/ shows their columns. Then: cloture check -w {root} --period YYYY-MM")
