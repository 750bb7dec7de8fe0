"""The fund's cash flows, best estimate and capital at risk."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result, merge
from cloture.life.liabilities import CAUSES
from cloture.solvency.cash_flows import CashFlows
from cloture.steps.life.members import POINTS
from cloture.steps.life.model import Model
from cloture.steps.life.wording import remark


def value_fund(model: Model) -> Result:
    figures = [
        figure
        for line, accounts in (*model.accounts.items(), (None, model.total))
        for figure in _figures(model, line, accounts)
    ]
    points = model.points.tables[POINTS].drop(columns=["_file", "_row"])
    points["best_estimate"] = points["accounts"] * model.values[np.searchsorted(model.ages, points["age"])]
    flows = pd.concat([_flows(model, *item) for item in model.accounts.items()], ignore_index=True)
    valued = Result(figures, {"life_model_points": points, "life_cash_flows": flows}, list(_bounds(model, points)))
    return merge([valued, model.provenance()])


def capital_at_risk(model: Model, accounts: Floats) -> float:
    """What would be paid if all died today, less the best estimate, over the ages where that is positive."""
    return float(accounts @ np.maximum(model.basis.death_benefit - model.values, 0))


def _figures(model: Model, line: str | None, accounts: Floats) -> Iterator[Figure]:
    flows = CashFlows(model.projection.times, model.projection.outflows @ accounts)
    yield Figure("life.best_estimate", flows.value(model.curve), line)
    yield Figure("life.capital_at_risk", capital_at_risk(model, accounts), line)
    yield Figure("life.duration", flows.duration(model.curve), line)
    for cause in CAUSES:
        paid = CashFlows(flows.times, getattr(model.projection, cause) @ accounts)
        yield Figure("life.best_estimate", paid.value(model.curve), line, cause)


def _flows(model: Model, line: str, accounts: Floats) -> pd.DataFrame:
    projection = model.projection
    amounts = projection.outflows @ accounts
    columns = {"line": line, "time": projection.times, "amount": amounts}
    columns |= {name: getattr(projection, name) @ accounts for name in (*CAUSES, "accounts")}
    return pd.DataFrame(columns | {"discounted": amounts * model.curve.discount(projection.times)}).head(model.years)


def _bounds(model: Model, points: pd.DataFrame) -> Iterator[Finding]:
    basis, final = model.basis, model.exits.value("life.final_age") or 0
    if late := int(points.loc[points["age"] > final, "members"].sum()):
        yield remark(
            "past_final_age",
            "{n:,} members are older than the final age of {age:.0f}, and are taken to leave within the year.",
            "{n:,} affiliés ont dépassé l'âge final de {age:.0f} ans, et sont supposés sortir dans l'année.",
            n=late,
            age=final,
        )
    held = np.vstack([np.ones(len(model.ages)), model.projection.accounts[:-1]]) > 0
    if (held & (basis.death + basis.surrender + basis.retirement > 1 + 1e-12)).any():
        yield remark(
            "exits_capped",
            "at some ages the exit rates add up to more than 1. Surrenders and retirements are cut in proportion.",
            "à certains âges, la somme des taux de sortie dépasse 1. Rachats et départs sont réduits en proportion.",
        )
    if not model.contract.expense_rate:
        yield remark(
            "no_expenses",
            "the best estimate holds no expenses. Set life.contract.expense_rate.",
            "la meilleure estimation ne compte aucuns frais. Renseignez life.contract.expense_rate.",
        )
