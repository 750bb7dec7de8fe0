"""Ways for tests to make a workspace and close it."""

import io
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.cli import main
from flows.run import Request, run_close

CHECKOUT = Path(__file__).resolve().parents[1]
COMPANY = '[company]\nname = "Example"\ncurrency = "MAD"\n'


def make_workspace(root, settings="", period="2025-12", company=COMPANY, **extracts):
    fill_inbox(root, period, **extracts)
    (root / "closing.toml").write_text(company + settings, encoding="utf-8")
    return root


def fill_inbox(root, period="2025-12", **extracts):
    """Write `<name>.csv` for each extract, given as text or as a frame."""
    inbox = root / "inbox" / period
    inbox.mkdir(parents=True, exist_ok=True)
    for name, content in extracts.items():
        text = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        (inbox / f"{name}.csv").write_text(text, encoding="utf-8")


def small_book(until="2025-12-31"):
    """Two lines of 60 claims over 2020-2025, each paid in yearly instalments: `claims` and `transactions`."""
    rng, claims, payments = np.random.default_rng(7), [], []
    for number in range(120):
        line, year = ("motor", "fire")[number % 2], 2020 + number // 20
        day, cost = f"{rng.integers(1, 11):02d}-15", int(rng.integers(500, 1500))
        claims.append((f"C{number:03d}", line, f"{year}-{day}", f"{year}-{day}"))
        for lag, share in enumerate((0.5, 0.25, 0.15, 0.07, 0.03)):
            paid = round(cost * share * rng.uniform(0.8, 1.2), 2)
            payments.append((f"C{number:03d}", f"{year + lag}-{day}", paid, (4 - lag) * cost // 10))
    transactions = pd.DataFrame(payments, columns=["claim_id", "date", "paid", "case_reserve"])
    return {
        "claims": pd.DataFrame(claims, columns=["claim_id", "line", "accident_date", "report_date"]).query(
            "report_date <= @until"
        ),
        "transactions": transactions.query("date <= @until").reset_index(drop=True),
    }


def invoke(*arguments):
    """The command in this process, for those that do not start Prefect: its exit status, output and errors."""
    out, err = io.StringIO(), io.StringIO()
    with patch.object(sys, "argv", ["cloture", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as end:
            return subprocess.CompletedProcess(arguments, end.code or 0, out.getvalue(), err.getvalue())
    raise AssertionError("the command must end with an exit status")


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
