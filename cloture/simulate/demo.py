"""Write the demo's workspace: two month ends of the simulated insurer."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv

from cloture.core.text import Language
from cloture.simulate import DEFAULT_SEED, annuities, life, reinsurance, reserving, solvency, validation, valuation
from cloture.simulate.book import Book, simulate
from cloture.simulate.delivery import PERIODS

_SUBJECTS = (validation, reserving, valuation, annuities, reinsurance, life, solvency)

_COMPANY = """\
# A simulated insurer: no figure here describes a real company or person.

[company]
name = "{name}"
currency = "MAD"
language = "{language}"
"""


def write_demo(folder: Path, *, seed: int = DEFAULT_SEED, scale: float = 1.0, language: Language = "en") -> Book:
    """Write closing.toml, an inbox for each of `PERIODS`, and in truth/ what was really outstanding at each."""
    book = simulate(seed=seed, scale=scale)
    for period in PERIODS:
        known = book.known_at(period.end)
        extracts = {"claims": known.claims, "transactions": known.transactions, "policies": known.policies}
        deliveries = [subject.deliver(book, period) for subject in _SUBJECTS]
        for delivery in deliveries:
            extracts |= delivery.extracts
        for name, frame in extracts.items():
            _write_csv(frame, Path(folder, "inbox", str(period), f"{name}.csv"))
        _write_csv(book.true_outstanding(period.end), Path(folder, "truth", f"outstanding-{period}.csv"))
    name = "Assureur simulé" if language == "fr" else "Simulated Insurer"
    sections = [_COMPANY.format(name=name, language=language), *(delivery.settings for delivery in deliveries)]
    text = "\n\n".join(section.strip() for section in sections if section.strip())
    Path(folder, "closing.toml").write_text(text + "\n", encoding="utf-8")
    return book


def _write_csv(frame: pd.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    table = pa.Table.from_pandas(frame, preserve_index=False)
    table = table.cast(
        pa.schema([(f.name, pa.date32() if pa.types.is_timestamp(f.type) else f.type) for f in table.schema])
    )
    try:
        csv.write_csv(table, path, csv.WriteOptions(quoting_style="none", quoting_header="none"))
    except pa.ArrowInvalid:  # some text holds a comma or a quote
        csv.write_csv(table, path)
