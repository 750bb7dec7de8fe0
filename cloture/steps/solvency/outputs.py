"""An assessment as figures and tables."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cloture.core.results import Figure, Result
from cloture.solvency.assessment import Assessment
from cloture.solvency.position import Position
from cloture.solvency.regime import Regime, RiskRegime
from cloture.solvency.standard import Standard
from cloture.solvency.trail import Trail

_MODULES = ("basic", "market", "default", "life", "health", "non_life", "operational")
_PROVISIONS = ["claims", "premiums", "annuities", "life", "ceded"]
_VOLUMES = ["line", "segment", "written_premium", "earned_premium", "unearned_premium", "cession", "claims_provision"]
_SEGMENTS = [
    "module",
    "segment",
    "premium_volume",
    "reserve_volume",
    "premium_sigma",
    "reserve_sigma",
    "regional_index",
]


def liabilities(position: Position, economic: bool) -> Result:
    """What all regimes share: the lines' volumes and, on the close's curve, their best estimates."""
    volumes = [(x.name, x.segment, x.written, x.earned, x.unearned, x.cession, x.provision) for x in position.lines]
    tables = {"solvency_lines": pd.DataFrame(volumes, columns=_VOLUMES)}
    if not economic:
        return Result(tables=tables)
    names = sorted({*(line.name for line in position.lines), *(fund.name for fund in position.funds)})
    grid = pd.DataFrame(0.0, pd.Index(names, name="line"), _PROVISIONS)
    for line in position.lines:
        flows = (line.claims, line.unexpired, line.ceded)
        grid.loc[line.name, ["claims", "premiums", "ceded"]] = [part.value(position.curve) for part in flows]
    for fund in position.funds:
        grid.loc[fund.name, fund.kind] = fund.flows.value(position.curve)
    grid = grid.assign(gross=grid[_PROVISIONS[:-1]].sum(axis=1)).eval("net = gross - ceded", engine="python")
    figures = [
        Figure(f"best_estimate.{key}", value, line)
        for key, column in (("premiums", "premiums"), ("gross", "gross"), ("net", "net"))
        for line, value in (*grid[column].items(), (None, grid[column].sum()))
    ]
    return Result(figures, tables | {"solvency_provisions": grid.reset_index()})


def regime(
    name: str, pack: Regime, lead: bool, found: Assessment, stressed: Mapping[str, Standard], trail: Trail
) -> Result:
    """Every figure carries the regime as its segment. The lead regime's are also given with none."""
    values = _values(found)
    figures = [
        Figure(key, value, line, segment)
        for segment in ((None, name) if lead else (name,))
        for key, line, value in (
            *((key, None, value) for key, value in values.items()),
            *(("scr.allocated", line, value) for line, value in found.allocation.items()),
        )
        if value is not None
    ]
    summary = {"title": pack.title_en, "title_fr": pack.title_fr, "pack": pack.pack, "lead": lead}
    summary |= {"engine": "risk_based" if isinstance(pack, RiskRegime) else "margin"}
    shown = ("technical_provisions", "risk_margin", "own_funds", "scr", "solvency_ratio", "mcr", "mcr_ratio")
    tables = {
        "solvency_regimes": pd.DataFrame([summary | {key: _number(values.get(key)) for key in shown}]),
        "solvency_tree": _tree(found),
        "solvency_balance_sheet": _balance_sheet(found),
        "solvency_inputs": pd.DataFrame([(k, _number(v)) for k, v in trail.inputs.items()], columns=["input", "value"]),
        **(_details(found, stressed) if isinstance(found, Standard) else {}),
    }
    for table in tables.values():
        table.insert(0, "regime", name)
    return Result(figures, tables, list(trail.findings), list(trail.rules))


def _number(value: float | None) -> float:
    return np.nan if value is None else float(value)


def _values(found: Assessment) -> dict[str, float | None]:
    gross = sum(found.provisions.values())
    values = {
        "scr": found.requirement.charge or None,
        "own_funds": found.own_funds,
        "solvency_ratio": found.ratio,
        "technical_provisions": gross,
        "technical_provisions.net": gross - found.assets["recoverables"] - found.assets.get("expected_default", 0.0),
    }
    if not isinstance(found, Standard):
        return values
    charges = found.requirement.charges()
    return values | {
        "risk_margin": found.risk_margin.amount,
        "mcr": found.mcr.amount,
        "mcr.linear": found.mcr.linear,
        "mcr_ratio": found.own_funds / found.mcr.amount if found.mcr.amount > 0 else None,
        **{f"scr.{module}": charges.get(module) for module in _MODULES},
        "scr.diversification": found.requirement.children[0].diversification,
        "interest_loss.up": found.interest.up,
        "interest_loss.down": found.interest.down,
    }


def _tree(found: Assessment) -> pd.DataFrame:
    """Within the basic SCR, a module's `diversification` is its charge less the sum of its parts."""
    rows = [
        (b.name, parent, b.charge, b.diversification if parent and isinstance(found, Standard) else 0.0)
        for b, parent, _ in found.requirement.walk()
    ]
    return pd.DataFrame(rows, columns=["risk", "parent", "charge", "diversification"])


def _balance_sheet(found: Assessment) -> pd.DataFrame:
    debts = {**found.provisions, "liability": found.other_liabilities}
    sides = {
        "assets": {
            **{item: value for item, value in found.assets.items() if value},
            "total": sum(found.assets.values()),
        },
        "liabilities": {**{item: value for item, value in debts.items() if value}, "total": sum(debts.values())},
        "own_funds": {"total": found.own_funds},
    }
    rows = [(side, item, float(amount)) for side, items in sides.items() for item, amount in items.items()]
    return pd.DataFrame(rows, columns=["side", "item", "amount"])


def _details(found: Standard, stressed: Mapping[str, Standard]) -> dict[str, pd.DataFrame]:
    segments = [
        (module, name, s.premium, s.reserve, s.premium_sigma, s.reserve_sigma, s.regional_index)
        for module, own in found.underwriting.segments.items()
        for name, s in own.items()
    ]
    cases = [
        (case, s.own_funds, s.requirement.charge, _number(s.ratio), _number(s.ratio) - _number(found.ratio))
        for case, s in {"base": found, **stressed}.items()
    ]
    names = [(e.name, e.recoverable, e.loss, e.probability) for e in found.counterparties]
    margin = found.risk_margin
    return {
        "solvency_segments": pd.DataFrame(segments, columns=_SEGMENTS),
        "solvency_counterparties": pd.DataFrame(
            names, columns=["name", "recoverable", "loss_given_default", "probability"]
        ),
        "solvency_risk_margin": pd.DataFrame(
            {"year": np.arange(len(margin.scrs)), "scr": margin.scrs, "cost": margin.costs}
        ),
        "solvency_sensitivities": pd.DataFrame(cases, columns=["case", "own_funds", "scr", "solvency_ratio", "change"]),
    }
