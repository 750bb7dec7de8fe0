"""Counterparty default risk (Regulation 2015/35, arts. 189 to 202)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cloture.curves.curve import Curve
from cloture.solvency.cash_flows import CashFlows
from cloture.solvency.holdings import Holdings
from cloture.solvency.interest import interpolate
from cloture.solvency.names import UNRATED
from cloture.solvency.parameters import Default
from cloture.solvency.position import Position, Reinsurer


@dataclass(frozen=True)
class Exposure:
    """A single name's loss given default, and its probability over one year."""

    name: str
    loss: float
    probability: float
    recoverable: float = 0.0
    duration: float = 0.0
    unrated: bool = False  # its probability is the one for names of which nothing is known


def type1_charge(losses: ArrayLike, probabilities: ArrayLike, rule: Default) -> float:
    """A multiple of σ = √(V inter + V intra), or the whole loss when σ is too large a part of it (arts. 200, 201).

    V inter = Σⱼₖ pⱼ(1 − pⱼ)pₖ(1 − pₖ) / (1.25(pⱼ + pₖ) − pⱼpₖ) × LⱼLₖ, with j = k included;
    V intra = Σⱼ 1.5pⱼ(1 − pⱼ) / (2.5 − pⱼ) × Lⱼ².
    """
    every, chances = np.asarray(losses, float), np.asarray(probabilities, float)
    loss, p = every[chances > 0], chances[chances > 0]
    weighted = p * (1 - p) * loss
    inter = (np.outer(weighted, weighted) / (1.25 * np.add.outer(p, p) - np.outer(p, p))).sum()
    sigma, total = float(np.sqrt(inter + (1.5 * weighted * loss / (2.5 - p)).sum())), float(every.sum())
    return next((multiple * sigma for limit, multiple in rule.multiples if sigma <= limit * total), total)


def type2_charge(overdue: float, other: float, rule: Default) -> float:
    """Receivables: those owed by intermediaries for over three months, and the rest (art. 202)."""
    return rule.overdue * overdue + rule.receivable * other


def default_probability(reinsurer: Reinsurer, rule: Default) -> float:
    """By rating; failing that by solvency ratio, or by the standing of its supervisor (art. 199)."""
    if reinsurer.step == UNRATED and reinsurer.terms.solvency_ratio is not None:
        return float(interpolate(rule.by_solvency_ratio, np.array(reinsurer.terms.solvency_ratio)))
    if reinsurer.step == UNRATED and reinsurer.terms.equivalent:
        return rule.supervised
    return rule.probability[reinsurer.step]


def reinsurer_exposures(position: Position, curve: Curve, mitigation: float, rule: Default) -> list[Exposure]:
    """Loss = max(0, rate × (recoverables + 50% × mitigation) − collateral) (art. 192).

    `mitigation` is the underwriting capital that reinsurance saves, shared in proportion to the recoverables.
    A negative recoverable, the reinsurer's share of net recoveries, stays on the balance sheet and is not at risk.
    """
    ceded = {line.name: line.ceded for line in position.lines}
    owed = [_owed(reinsurer, ceded) for reinsurer in position.reinsurers]
    amounts = [max(flows.value(curve), 0.0) for flows in owed]
    exposures = []
    for reinsurer, flows, amount in zip(position.reinsurers, owed, amounts, strict=True):
        rate = rule.pledged_loss_rate if reinsurer.terms.pledged else rule.loss_rate
        part = amount / sum(amounts) if sum(amounts) else 1 / len(amounts)
        loss = max(rate * (amount + rule.mitigation * mitigation * part) - reinsurer.terms.collateral, 0.0)
        probability = default_probability(reinsurer, rule)
        unrated = (
            reinsurer.step == UNRATED and reinsurer.terms.solvency_ratio is None and not reinsurer.terms.equivalent
        )
        exposures.append(
            Exposure(reinsurer.name, loss, probability, flows.value(curve), flows.duration(curve), unrated)
        )
    return exposures


def bank_exposures(holdings: Holdings, rule: Default) -> list[Exposure]:
    """Cash is lost in full. An unrated bank of the EEA is taken to meet its capital requirements."""
    supervised = (holdings.steps == UNRATED) & (holdings.zones == "eea")
    probabilities = np.where(supervised, rule.supervised, np.array(rule.probability)[holdings.steps])
    cash = holdings.are("cash") & (holdings.values > 0)
    accounts = {str(name): cash & (holdings.names == name) for name in np.unique(holdings.names[cash])}
    return [
        Exposure(
            name,
            float(holdings.values[at].sum()),
            float(np.average(probabilities[at], weights=holdings.values[at])),
            unrated=bool(((holdings.steps == UNRATED) & ~supervised)[at].any()),
        )
        for name, at in accounts.items()
    ]


def expected_default(exposure: Exposure, loss_rate: float) -> float:
    """What a recoverable is written down by: rate × p / (1 − p) × modified duration × recoverable (art. 61)."""
    if exposure.probability == 1:
        return max(exposure.recoverable, 0.0)
    share = loss_rate * exposure.probability / (1 - exposure.probability) * exposure.duration
    return exposure.recoverable * min(max(share, 0.0), 1.0)


def _owed(reinsurer: Reinsurer, ceded: Mapping[str, CashFlows]) -> CashFlows:
    return CashFlows.total(ceded[line] * share for line, share in reinsurer.shares.items())
