"""A layer's burning cost: the coming year's programme applied to each past year."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats, divide
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.reinsurance.burning import burning_cost, index
from cloture.reinsurance.cession import Losses, cede
from cloture.reinsurance.premiums import premium_flow
from cloture.reinsurance.treaty import Treaty
from cloture.steps.reinsurance.experience import Experience


def subject_premium(layer: Treaty, before: Sequence[Treaty], past: Experience) -> float:
    """The line's premium in the year priced, less what the earlier proportional treaties would take of it."""
    earned, basis = past.gross.earned(), past.basis
    earned = earned[earned["year"].isin(past.earned.index[-1:])]
    if earned.empty:
        earned = pd.DataFrame({"line": [past.gross.line], "year": basis.year, "sum_insured": np.nan, "premium": 1.0})
    indexed = earned.assign(sum_insured=earned["sum_insured"] * index(earned["year"], basis.year, basis.inflation))
    left = sum(premium_flow([*before, layer], indexed).subject[layer].values())
    return past.premium * left / float(earned["premium"].sum())


def burn(layer: Treaty, before: Sequence[Treaty], lines: Mapping[str, Experience], subject: float) -> Result:
    """For 100% of the layer, over the years that all its lines have. `subject` is NaN where it is unknown."""
    own = [lines[line] for line in layer.lines]
    years = reduce(np.intersect1d, (past.years for past in own))
    if not len(years):
        return Result(findings=[_no_experience(layer)] if any(len(past.years) for past in own) else [])
    layer, parts = replace(layer, placed=1.0), []
    rows, recovered = _as_if(layer, before, list(lines.values()))
    for past in own:
        mine = (rows["line"] == past.gross.line).to_numpy()
        seen, developed = past.by_year(recovered[mine], rows.loc[mine, "year"])
        part = {"year": past.years, "exposure": past.exposure, "recoveries": seen, "developed": developed}
        parts.append(pd.DataFrame({"layer": layer.name, "line": past.gross.line, **part})[np.isin(past.years, years)])
    developed = np.column_stack([part["developed"] for part in parts])
    total = np.minimum(developed.sum(axis=1), layer.cover.capacity)
    developed *= divide(total, developed.sum(axis=1))[:, None]
    # A loss over its exposure is at the coming year's volume, so the lines add up: n times their plain mean.
    cost = burning_cost(developed * len(own), np.column_stack([part["exposure"] for part in parts]), np.ones(len(own)))
    values = {
        "burning_cost": cost.mean / (1 + float(layer.cover.reinstated(total).mean())),
        "burning_cost_rate": cost.mean / subject,
        "burning_cost_deviation": cost.deviation / subject,
        "sliding_maximum": cost.sliding_range[1] / subject,
    }
    figures = [Figure(f"xl.{key}", value, None, layer.name) for key, value in values.items() if np.isfinite(value)]
    table = pd.concat(parts, ignore_index=True).assign(developed=developed.ravel("F"))
    return Result(figures, {"xl_burning_cost": table}, [] if total.any() else [_never_hit(layer, len(years))])


def _as_if(layer: Treaty, before: Sequence[Treaty], lines: Sequence[Experience]) -> tuple[pd.DataFrame, Floats]:
    """The losses, under the layer's treaty years, and what it would have recovered of each at each anniversary."""
    depth = max(past.losses.incurred.shape[1] for past in lines)
    rows = pd.concat([past.losses.rows for past in lines if len(past.losses.rows)], ignore_index=True)
    grids = [np.pad(past.losses.incurred, ((0, 0), (1, depth - past.losses.incurred.shape[1]))) for past in lines]
    rows = rows.sort_values(["accident_date", "claim_id"], kind="stable")
    losses = Losses.from_frame(rows)
    recovered = cede([*before, layer], losses, np.vstack(grids)[rows.index])[-1]
    return rows.assign(year=losses.treaty_year(layer)), recovered[:, 1:]


def _no_experience(layer: Treaty) -> Finding:
    message = Text(
        "'{name}' has no burning cost: its lines have no whole year of losses in common.",
        "« {name} » n'a pas de burning cost : ses branches n'ont aucun exercice complet de sinistres en commun.",
        name=layer.name,
    )
    return Finding("pricing.no_experience", message, "info")


def _never_hit(layer: Treaty, years: int) -> Finding:
    message = Text(
        "'{name}' would have recovered nothing in {years} years. Its burning cost of 0 is not a price.",
        "« {name} » n'aurait rien récupéré en {years} exercices. Son burning cost nul n'est pas un prix.",
        name=layer.name,
        years=years,
    )
    return Finding("pricing.never_hit", message)
