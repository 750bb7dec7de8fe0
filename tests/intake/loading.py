"""Ways for the tests of reading to look at what was read."""

import pyarrow.parquet as pq

from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.run import Request, archive_inputs, open_close
from flows.subjects import intake


def values(reading, *columns):
    """The kept rows of a file that must have been read without error."""
    reading.raise_errors()
    return rows(reading.path, *columns)


def rows(path, *columns):
    table = pq.read_table(path, columns=list(columns))
    return list(zip(*(table[column].to_pylist() for column in columns), strict=True))


def said(outcome, code):
    """The English of the one finding with this code."""
    (message,) = [finding.message.en for finding in outcome.findings if finding.code == f"intake.{code}"]
    return message


def errors(outcome):
    return sorted(finding.code.removeprefix("intake.") for finding in outcome.findings if finding.severity == "error")


def load(root, period="2025-12"):
    """A close that has archived and read its extracts, and done nothing else."""
    close = open_close(Request(Workspace.open(root), Period.parse(period)))
    archive_inputs(close)
    intake.load(close)
    return close


def snapshot(close, name, *columns):
    """Rows as text joined by spaces, amounts without trailing zeros."""
    assert name in close.snapshots, [finding.message.en for finding in close.results["intake"].findings]
    found = rows(close.site.path(close.snapshots[name]), *columns)
    return [" ".join(f"{v.normalize():f}" if hasattr(v, "normalize") else str(v) for v in row) for row in found]
