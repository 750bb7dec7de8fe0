"""One line's analysis of change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import fsum, isclose

import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, merge
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.reserving.wording import listed
from cloture.valuation.change import Change, Estimates
from cloture.valuation.experience import Estimate, Experience, follow
from cloture.valuation.flows import Basis, Timing
from cloture.valuation.origins import positions

READS = ("reserves", "future_payments", "triangles", "case_reserve", "reserve.selected", "best_estimate.claims")

_EMPTY = {
    "reserves": {"origin": "str", "paid": float, "reserve": float},
    "future_payments": {"origin": "str", "start": float, "end": float, "amount": float},
    "triangles": {
        "measure": "str",
        "origin": "str",
        "origin_start": object,
        "period": float,
        "age": float,
        "value": float,
    },
}


@dataclass(frozen=True, eq=False)
class Side:
    """One close's view of a line: its rows of `READS`, which may be none, and how it was discounted."""

    result: Result
    curve: pd.DataFrame | None
    timing: Timing
    claims_handling: float
    year_end: int = 12

    @property
    def basis(self) -> Basis:
        curve = Curve.flat(0.0) if self.curve is None else Curve.from_frame(self.curve)
        return Basis(curve.discount, self.timing, self.claims_handling)


def estimate_of(result: Result) -> Estimate:
    return Estimate(_table(result, "reserves").set_index("origin"), _table(result, "future_payments"))


def explain(
    line: str, months: int, before: Side, today: Side, recomputed: tuple[Result, Result], traced: pd.DataFrame | None
) -> Result:
    """`recomputed` holds today's reserves under the previous settings, and under the previous judgement alone."""
    estimates = Estimates(*map(estimate_of, (before.result, *recomputed, today.result)))
    cells = _table(today.result, "triangles")
    placed = positions(_table(before.result, "triangles"), before.year_end), positions(cells, today.year_end)
    moves = None if traced is None or traced.empty else traced.set_index("origin")[["paid", "paid_new"]]
    experience = follow(estimates.before, estimates.today, placed, months, moves, _paid_then(cells, placed[1], months))
    change = Change(estimates, experience, Basis(), Basis())
    steps = _tied(change.steps(), before, "reserve.selected", "restated")
    figures = _figures("movement.reserve", line, steps)
    by_origin = {"expected_paid": change.expected, "actual_paid": change.actual, "run_off": change.run_off()}
    for name, amounts in by_origin.items():
        past = amounts[(experience.table["new_share"] < 1) | (amounts.round(4) != 0)]
        figures += [Figure(f"movement.{name}", fsum(past), line), *_figures(f"movement.{name}", line, past.to_dict())]
    parts = [Result(figures, findings=list(_findings(line, steps, experience, estimates)))]
    if before.curve is not None and today.curve is not None:
        parts.append(_discounted(line, Change(estimates, experience, before.basis, today.basis), before))
    return merge(parts)


def _discounted(line: str, change: Change, before: Side) -> Result:
    steps = _tied(change.steps(), before, "best_estimate.claims", "restated")
    rows = _tied(change.reconciliation(), before, "best_estimate.claims", "past_service")
    figures = [*_figures("movement.best_estimate", line, steps), *_figures("ifrs17.change.present_value", line, rows)]
    return Result(figures, {"_movement_shares": pd.DataFrame([{"line": line, **change.shares()}])})


def _tied(steps: dict[str, float], before: Side, key: str, step: str) -> dict[str, float]:
    """The opening is the published figure. Were another version to value the same flows otherwise, that is restated."""
    published = fsum(before.result.by_line(key).values())
    gap = 0.0 if isclose(published, steps["opening"], rel_tol=1e-13) else steps["opening"] - published
    return steps | {"opening": published, step: steps[step] + gap}


def _figures(key: str, line: str, amounts: dict) -> list[Figure]:
    return [Figure(key, amount + 0.0, line, str(segment)) for segment, amount in amounts.items()]


def _table(result: Result, name: str) -> pd.DataFrame:
    return result.tables.get(name, pd.DataFrame(columns=list(_EMPTY[name])))[list(_EMPTY[name])].astype(_EMPTY[name])


def _paid_then(cells: pd.DataFrame, placed: pd.DataFrame, months: int) -> pd.Series:
    """By origin, today's paid cell at the previous close's date: nil before the origin began, NaN if there is none."""
    ages = placed["age"] - months
    paid = cells[(cells["measure"] == "paid") & (cells["age"] == ages.reindex(cells["origin"]).to_numpy())]
    return paid.set_index("origin")["value"].reindex(placed.index).mask(ages <= 0, 0.0)


def _findings(line: str, steps: dict[str, float], experience: Experience, estimates: Estimates) -> Iterator[Finding]:
    restated = experience.table["restated"]
    if restated.round(2).any():
        message = Text(
            "Payments up to the previous close are not what it held: they moved by {total:+,.2f} in all, on origins "
            "{origins}. The analysis of change shows this as restated data.",
            "Les règlements antérieurs à l'arrêté précédent ont changé depuis : de {total:+,.2f} au total, sur les "
            "exercices {origins}. L'analyse de la variation les présente en données retraitées.",
            total=fsum(restated),
            origins=listed(restated.index[restated.round(2) != 0]),
        )
        yield Finding("movement.restated", message, line=line)
    if round(steps["scope"], 2):
        whole = estimates.before.reserves.empty or estimates.today.reserves.empty
        message = Text(
            "{what} only one of the two closes. The reserve moves by {amount:+,.0f} for that reason alone.",
            "{what} que dans l'un des deux arrêtés. La provision varie de {amount:+,.0f} de ce seul fait.",
            what=Text("This line is in", "Cette branche ne figure")
            if whole
            else Text("Some past origins are in", "Certains exercices passés ne figurent"),
            amount=steps["scope"],
        )
        yield Finding("movement.scope", message, line=line)
    if experience.unknown:
        message = Text(
            "What was paid on origins {origins} since the previous close is not known, and counts as nil: the fall in "
            "their reserve shows as a run-off gain. Give their cumulative paid amounts.",
            "Les règlements des exercices {origins} depuis l'arrêté précédent sont inconnus et comptés pour zéro : la "
            "baisse de leur provision apparaît en boni. Fournissez leurs règlements cumulés.",
            origins=listed(experience.unknown),
        )
        yield Finding("movement.payments_unknown", message, line=line)
    if experience.misaligned:
        message = Text(
            "Origins {origins} did not age by the {months} months between the closes, so the steps of the analysis "
            "of change may be misplaced. Check that each close has its own triangle, and labels origins alike.",
            "Les exercices {origins} n'ont pas vieilli des {months} mois séparant les arrêtés : les étapes de "
            "l'analyse peuvent être mal réparties. Vérifiez que chaque arrêté a son triangle et nomme de même ses "
            "exercices.",
            origins=listed(experience.misaligned),
            months=experience.months,
        )
        yield Finding("movement.misaligned", message, line=line)
