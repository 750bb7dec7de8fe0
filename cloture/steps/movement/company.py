"""The company's analysis of change, and the risk adjustment's part in the IFRS 17 reconciliation."""

from __future__ import annotations

from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.steps.valuation.company import segment_totals
from cloture.valuation.change import risk_adjustment_rows

READS = ("ifrs17.risk_adjustment", "best_estimate.claims")


def totals(lines: Result, before: Result, today: Result) -> Result:
    """`before` and `today` hold each close's figures of `READS`."""
    figures, findings = [], []
    if "_movement_shares" in lines.tables:
        opening, closing = _adjustments(before), _adjustments(today)
        if opening is None or closing is None:
            findings.append(_NO_ADJUSTMENT)
        else:
            figures = _reconciled(lines, opening, closing)
    elif lines.figures and (before.figures or today.figures):
        findings.append(_NO_CURVE)
    by_line = Result([*lines.figures, *figures])
    return Result([*figures, *segment_totals(by_line, {figure.key for figure in by_line.figures})], findings=findings)


def _adjustments(figures: Result) -> dict[str, float] | None:
    """By folded line name, or None if a line has none."""
    adjustments = figures.by_line("ifrs17.risk_adjustment")
    complete = adjustments.keys() == figures.by_line("best_estimate.claims").keys()
    return {fold(line): amount for line, amount in adjustments.items()} if complete else None


def _reconciled(lines: Result, opening: dict[str, float], closing: dict[str, float]) -> list[Figure]:
    figures = []
    for line, *shares in lines.tables["_movement_shares"][["line", "kept", "new", "entered"]].to_numpy():
        values = lines.by_segment("ifrs17.change.present_value", line)
        for row, amount in risk_adjustment_rows(
            opening.get(fold(line), 0.0), closing.get(fold(line), 0.0), *shares
        ).items():
            figures.append(Figure("ifrs17.change.risk_adjustment", amount, line, row))
            figures.append(Figure("ifrs17.change.liability", values[row] + amount, line, row))
    return figures


_NO_ADJUSTMENT = Finding(
    "movement.no_risk_adjustment",
    Text(
        "One of the two closes lacks a risk adjustment, so the IFRS 17 reconciliation shows the present value only.",
        "L'un des deux arrêtés n'a pas d'ajustement pour risque : le rapprochement IFRS 17 se limite à la valeur "
        "actuelle.",
    ),
    "info",
)
_NO_CURVE = Finding(
    "movement.undiscounted",
    Text(
        "Only one of the two closes has a yield curve, so the analysis of change is undiscounted and there is no "
        "IFRS 17 reconciliation.",
        "Un seul des deux arrêtés a une courbe des taux : l'analyse de la variation n'est pas actualisée et il n'y a "
        "pas de rapprochement IFRS 17.",
    ),
    "info",
)
