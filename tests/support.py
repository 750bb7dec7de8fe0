"""Ways for tests to make a workspace and close it."""

import subprocess
import sys

import pandas as pd

from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.run import Request, run_close

COMPANY = '[company]\nname = "Example"\ncurrency = "MAD"\n'


def make_workspace(root, settings="", period="2025-12", company=COMPANY, **extracts):
    """A workspace whose inbox holds `<name>.csv` for each extract, given as text or as a frame."""
    inbox = root / "inbox" / period
    inbox.mkdir(parents=True, exist_ok=True)
    (root / "closing.toml").write_text(company + settings, encoding="utf-8")
    for name, content in extracts.items():
        text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        (inbox / f"{name}.csv").write_text(text, encoding="utf-8")
    return root


def attempt(root, period="2025-12", **options):
    """A whole close without Prefect, however it ends."""
    return run_close(Request(Workspace.open(root), Period.parse(period), **options))


def close(root, period="2025-12", **options):
    """A whole close without Prefect, which must publish. `.result` holds its figures, tables and findings."""
    ending = attempt(root, period, **options)
    if ending.error:
        raise ending.error
    return ending


def codes(result):
    return {finding.code for finding in result.findings}


def cloture(*arguments, **options):
    """The command, in its own process."""
    command = [sys.executable, "-m", "flows.cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, encoding="utf-8", **options)
