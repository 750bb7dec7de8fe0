"""The closing checklist."""

from __future__ import annotations

from cloture.core.findings import Finding
from cloture.core.text import Text
from flows.context import Close
from flows.subjects import (
    annuities,
    intake,
    life,
    movement,
    ranges,
    reinsurance,
    reserving,
    solvency,
    validation,
    valuation,
)


def check(close: Close) -> None:
    """From archived files to triangles that can be trusted."""
    for name in close.inputs.unread:
        close.note(_unread(name))
    intake.load(close)
    validation.validate(close)
    close.stop_on_errors()
    validation.build_triangles(close)
    annuities.read(close)
    life.read(close)
    close.stop_on_errors()


def calculate(close: Close) -> None:
    """From the triangles to solvency. A subject whose extracts are absent skips itself."""
    for subject in (
        valuation.build_curve,
        reserving.reserve,
        ranges.estimate_ranges,
        valuation.value,
        life.value,
        annuities.value,
        reinsurance.cede,
        reinsurance.price,
        solvency.assess,
        movement.explain_change,
    ):
        subject(close)
        close.stop_on_errors()


def _unread(name: str) -> Finding:
    message = Text(
        "{name} was not read. If it is an extract, rename it or name it under [extracts] in closing.toml.",
        "{name} n'a pas été lu. S'il s'agit d'une extraction, renommez-la ou nommez-la sous [extracts] dans "
        "closing.toml.",
        name=name,
    )
    return Finding("intake.unread_file", message)
