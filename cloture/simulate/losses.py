"""One line's claims from accident to settlement, and their transactions. Dates are days since 1970."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.simulate.portfolio import (
    FIRST_DAY,
    INFLATION,
    LARGE_LOSS,
    LARGEST_LOSS,
    YEAR,
    Days,
    Kind,
    Line,
    draw_days,
    index,
    unit_lognormal,
)

_NIL_CHANCE = 0.08
_REOPEN_CHANCE = 0.02
_FATAL_CHANCE = 0.15
_CAPITAL_SHARE = 0.8
_YEAR_SPREAD = 0.03
_DAYS_BETWEEN_REVIEWS = 270


def draw_claims(rng: np.random.Generator, line: Line, scale: float) -> pd.DataFrame:
    """A row a claim, with its whole future. `cost` is what would be paid were the claim not nil."""
    climate = unit_lognormal(rng, _YEAR_SPREAD, 13)
    parts = [_attritional(rng, line, kind, scale, climate) for kind in (line.simple, line.serious)]
    claims = pd.concat([*parts, _large(rng, line, scale)], ignore_index=True)
    count, serious = len(claims), claims["serious"].to_numpy()
    claims["accident_date"], claims["event"] = _events(rng, claims, round(line.events * scale * 12))
    report = np.where(serious, line.serious.report_delay, line.simple.report_delay)
    settle = np.where(serious, line.serious.settlement_delay, line.simple.settlement_delay)
    claims["report_date"] = claims["accident_date"] + _days(np.minimum(report * rng.weibull(0.8, count), 3.0))
    claims["duration"] = 10 + _days(np.minimum(settle * rng.gamma(2.5, 0.4, count), 8.5))
    paying = ~claims["nil"].to_numpy()
    claims["awarded"] = paying & serious & (rng.random(count) < line.award_chance)
    claims["fatal"] = claims["awarded"] & (rng.random(count) < _FATAL_CHANCE)
    ordinary = paying & ~claims["awarded"].to_numpy()
    claims["reopened"] = ordinary & (rng.random(count) < _REOPEN_CHANCE)
    recovers = ordinary & (rng.random(count) < line.recovery_chance)
    claims["recovery"] = np.round(recovers * claims["cost"] * rng.uniform(0.1, 0.5, count), 2)
    return claims


def draw_transactions(rng: np.random.Generator, claims: pd.DataFrame) -> pd.DataFrame:
    """Opening, reviews and settlement, then any reopening. `claim` is the claim's row; it moves once a day at most."""
    settled = _to_settlement(rng, claims)
    ends = settled[settled["settles"]]
    return pd.concat([settled, _reopenings(rng, ends[claims["reopened"].to_numpy()], claims)], ignore_index=True)


def _days(years: Floats) -> Days:
    return (years * YEAR).astype(np.int64)


def _attritional(rng: np.random.Generator, line: Line, kind: Kind, scale: float, climate: Floats) -> pd.DataFrame:
    days = draw_days(rng, kind.count * scale)
    mean = line.premium * line.loss_ratio * kind.share_of_cost / (kind.count * (1 - _NIL_CHANCE))
    year = ((days - FIRST_DAY) / YEAR).astype(np.int64)
    cost = mean * climate[year] * unit_lognormal(rng, kind.spread, len(days))
    cost = np.where(cost < LARGE_LOSS, cost, LARGE_LOSS * rng.uniform(0.6, 1.0, len(days)))
    nil = rng.random(len(days)) < _NIL_CHANCE
    priced = cost * index(days, INFLATION)
    return pd.DataFrame({"accident_date": days, "cost": priced, "serious": kind is line.serious, "nil": nil})


def _large(rng: np.random.Generator, line: Line, scale: float) -> pd.DataFrame:
    days = draw_days(rng, line.large_losses * scale)
    cost = np.minimum(LARGE_LOSS * (1 + rng.pareto(line.alpha, len(days))), LARGEST_LOSS)
    return pd.DataFrame({"accident_date": days, "cost": cost * index(days, INFLATION), "serious": True, "nil": False})


def _events(rng: np.random.Generator, claims: pd.DataFrame, events: int) -> tuple[Days, Days]:
    """Move neighbouring serious claims to one day, as one event. Returns accident dates and event numbers, or -1."""
    days, event = claims["accident_date"].to_numpy().copy(), np.full(len(claims), -1)
    serious = np.flatnonzero(claims["serious"])
    serious = serious[np.argsort(days[serious], kind="stable")]
    largest = 12
    slots = len(serious) // largest
    firsts = np.sort(rng.choice(slots, min(events, slots), replace=False)) * largest
    sizes = np.minimum(1 + rng.geometric(0.35, len(firsts)), largest)
    number = np.repeat(np.arange(len(firsts)), sizes)
    members = serious[firsts[number] + _positions(sizes)]
    days[members], event[members] = days[serious[firsts[number]]], number
    return days, event


def _positions(sizes: Days) -> Days:
    """0, 1, ... within each of consecutive groups."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _to_settlement(rng: np.random.Generator, claims: pd.DataFrame) -> pd.DataFrame:
    duration, cost = claims["duration"].to_numpy(), claims["cost"].to_numpy()
    steps = 1 + duration // _DAYS_BETWEEN_REVIEWS
    claim, step = np.repeat(np.arange(len(claims)), steps + 1), _positions(steps + 1)
    settles = step == steps[claim]
    reviews = (step > 0) & ~settles
    progress = (step + reviews * rng.uniform(-0.3, 0.3, len(claim))) / steps[claim]
    on_account = np.where(claims["awarded"], 1 - _CAPITAL_SHARE, rng.uniform(0.2, 0.7, len(claims)))
    due = np.round(cost[claim] * np.where(settles, 1.0, on_account[claim] * progress), 2)
    paid = np.where((step == 0) | claims["nil"].to_numpy()[claim], 0.0, np.round(np.diff(due, prepend=0.0), 2))
    # Handlers start low and uncertain, and close in on the truth.
    error = np.exp(rng.normal(-0.15, 0.35, len(claims))[claim] * (1 - progress))
    estimate = np.ceil((cost[claim] - due) * error / 100) * 100
    return pd.DataFrame(
        {
            "claim": claim,
            "date": claims["report_date"].to_numpy()[claim] + np.round(progress * duration[claim]).astype(np.int64),
            "paid": paid,
            "recovery": np.where(settles, claims["recovery"].to_numpy()[claim], 0.0),
            "case_reserve": np.where(settles, 0.0, estimate),
            "settles": settles,
        }
    )


def _reopenings(rng: np.random.Generator, ends: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    count, claim = len(ends), ends["claim"].to_numpy()
    extra = np.round(claims["cost"].to_numpy()[claim] * rng.uniform(0.05, 0.3, count), 2)
    day = ends["date"].to_numpy() + rng.integers(30, 365, count)
    opens = {"date": day, "paid": 0.0, "case_reserve": np.ceil(extra / 100) * 100, "settles": False}
    closes = {"date": day + rng.integers(20, 240, count), "paid": extra, "case_reserve": 0.0, "settles": True}
    return pd.concat([pd.DataFrame({"claim": claim, "recovery": 0.0, **rows}) for rows in (opens, closes)])
