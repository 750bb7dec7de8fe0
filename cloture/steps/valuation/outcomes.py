"""The simulated reserves, brought to the level of the best estimate."""

from __future__ import annotations

from collections.abc import Mapping
from math import fsum

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.dependence import are_small
from cloture.valuation.margins import Outcomes

_FURTHEST_SCALE = 5.0


def outcomes_of(
    draws: pd.DataFrame | None, estimates: Mapping[str, float]
) -> tuple[dict[str | None, Outcomes], list[Finding]]:
    """By line, and for the company (None) if every line has draws. A line with nothing to pay needs none.

    The company's outcome is the sum of the lines' in the same draw, which keeps their dependence.
    """
    found: dict[str | None, Outcomes] = {}
    findings = []
    for line, estimate in estimates.items():
        values = _values(draws, line)
        if len(values) > 1:
            mean = float(values.mean())
            if mean and 1 / _FURTHEST_SCALE < estimate / mean < _FURTHEST_SCALE:
                found[line] = Outcomes(values * (estimate / mean), estimate)
            else:
                found[line] = Outcomes(values - mean + estimate, estimate)
                findings += [_shifted(line, mean, estimate)] if mean != estimate else []
    lacking = {line: estimate for line, estimate in estimates.items() if line not in found and estimate}
    if model := _model_for(lacking, estimates, found):
        relative = found[model].draws / estimates[model] - 1
        found |= {line: Outcomes(estimate + abs(estimate) * relative, estimate) for line, estimate in lacking.items()}
        findings += [_borrowed(line, model) for line in lacking]
    else:
        findings += [Finding("valuation.no_margin", _NO_MARGIN, line=line) for line in lacking]
    size = min((len(outcomes.draws) for outcomes in found.values()), default=2)
    found |= {line: Outcomes(np.zeros(size), 0.0) for line in estimates if line not in found and not estimates[line]}
    if len(found) == len(estimates):
        total = sum((outcomes.draws[:size] for outcomes in found.values()), np.zeros(size))
        found[None] = Outcomes(total, fsum(estimates.values()))
    return found, findings


def _model_for(
    lacking: Mapping[str, float], estimates: Mapping[str, float], found: Mapping[str | None, Outcomes]
) -> str | None:
    """The most volatile line, whose spread small lines may borrow so that the company keeps its margin."""
    if not are_small(lacking, estimates):
        return None
    simulated = [line for line, estimate in estimates.items() if line in found and estimate > 0]
    return max(simulated, key=lambda line: found[line].draws.std() / estimates[line], default=None)


def _borrowed(line: str, model: str) -> Finding:
    message = Text(
        "This small line has no simulated distribution. For the margins it is taken to move in proportion to {model}, "
        "the most volatile line that has one. Its own risk may well be higher.",
        "Cette petite branche n'a pas de distribution simulée. Pour les marges, elle est supposée varier en proportion "
        "de {model}, la plus volatile des branches simulées. Son risque propre peut être plus élevé.",
        model=model,
    )
    return Finding("valuation.spread_borrowed", message, line=line)


def _values(draws: pd.DataFrame | None, line: str) -> Floats:
    if draws is None:
        return np.empty(0)
    rows = draws[draws["line"] == line].sort_values("draw")
    column = "discounted" if "discounted" in rows and rows["discounted"].notna().all() else "reserve"
    return rows[column].to_numpy(float)


def _shifted(line: str, mean: float, estimate: float) -> Finding:
    message = Text(
        "The simulated reserves average {mean:,.0f}, far from the best estimate of {estimate:,.0f}. For the margins "
        "they were shifted to it, not scaled.",
        "Les provisions simulées valent {mean:,.0f} en moyenne, loin de la meilleure estimation de {estimate:,.0f}. "
        "Pour les marges, elles ont été translatées vers celle-ci, sans mise à l'échelle.",
        mean=mean,
        estimate=estimate,
    )
    return Finding("valuation.draws_shifted", message, line=line)


_NO_MARGIN = Text(
    "This line has no simulated distribution: see the findings on reserves and ranges. It has no risk margin and no "
    "IFRS 17 liability, so the company has none either, and its adequacy is tested without a margin.",
    "Cette branche n'a pas de distribution simulée : voir les constats sur les provisions et les intervalles. Elle n'a "
    "ni marge de risque ni passif IFRS 17, la société non plus, et sa suffisance est testée sans marge.",
)
