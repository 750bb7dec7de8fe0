"""The demo's simulated assets, and its solvency settings. Every issuer is invented."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from cloture.core.period import Period
from cloture.simulate.delivery import PERIODS, Delivery

if TYPE_CHECKING:
    from cloture.simulate.book import Book

_SIZED_AT = PERIODS[-1].end
_INVESTED = 1.55  # investments, over the technical provisions

_TREASURY = (
    (1, 0.025),
    (2, 0.027),
    (3, 0.028),
    (5, 0.03),
    (7, 0.032),
    (10, 0.034),
    (15, 0.037),
    (20, 0.039),
    (30, 0.042),
)
_CORPORATE = (
    ("A", 0.006),
    ("A-", 0.007),
    ("BBB+", 0.009),
    ("BBB", 0.01),
    ("BBB-", 0.012),
    ("BB+", 0.018),
    (None, 0.016),
)
_SECTORS = ("Bank", "Cement", "Telecom", "Energy", "Mining", "Ports", "Foods", "Leasing")

_SETTINGS = """\
[solvency]
regime = "solvency2"
compare = ["solvency2_2027", "qis4", "morocco", "cima"]
symmetric_adjustment = 0.02
home_government_risk_free = true
mcr_floor = {floor}

[solvency.lines]
motor = {{ segment = "motor_liability", growth = 0.05, expense_ratio = 0.14 }}
workers_comp = {{ segment = "workers_comp", growth = 0.05, expense_ratio = 0.12 }}
liability = {{ segment = "general_liability", growth = 0.05, expense_ratio = 0.16 }}
miscellaneous = {{ segment = "miscellaneous", growth = 0.05, expense_ratio = 0.16 }}

[solvency.life]
asset_mix = {{ government_bond = 0.78, bond_fund = 0.1, fund = 0.12 }}
bond_duration = 9
"""

_SCENARIO = """
[[solvency.catastrophes]]
name = "{name}"
line = "{line}"
loss = {loss}
author = "Chief actuary"
reason = "A simulated 1-in-200 event, net of the treaties"
"""
_CATASTROPHES = (
    ("Hailstorm", "motor", 45e6),
    ("Flood", "miscellaneous", 30e6),
    ("Site collapse", "workers_comp", 25e6),
)


def deliver(book: Book, period: Period) -> Delivery:
    """The same holdings at both month ends. Bonds are left to be valued on the curve; equities gain 1.5% a month."""
    premiums, provisions = _size(book)
    invested, market = _INVESTED * provisions, 1.015 ** period.months_since(PERIODS[-1])
    rows = [*_bonds(invested), *_shares(invested, market), *_working_capital(premiums, invested)]
    assets = pd.DataFrame(rows).round({"market_value": 2, "book_value": 2, "nominal": 2})
    assets.insert(0, "asset_id", [f"A{number:03d}" for number in range(1, len(rows) + 1)])
    scenarios = (_SCENARIO.format(name=n, line=line, loss=round(loss * book.scale)) for n, line, loss in _CATASTROPHES)
    return Delivery({"assets": assets}, _SETTINGS.format(floor=round(50e6 * book.scale)) + "".join(scenarios))


def _size(book: Book) -> tuple[float, float]:
    """A year's premiums, and roughly the provisions for claims, unearned premiums and annuities."""
    policies, awards = book.policies, book.awards
    premiums = policies.loc[policies["start_date"].dt.year == _SIZED_AT.year, "written_premium"].sum()
    annuities = 0.85 * awards.loc[awards["date"] <= pd.Timestamp(_SIZED_AT), "capital"].sum()
    return premiums, book.true_outstanding(_SIZED_AT)["outstanding"].sum() + 0.45 * premiums + annuities


def _bonds(invested: float) -> list[dict]:
    def bond(nominal: float, years: int, month: int, **terms: object) -> dict:
        due = pd.Timestamp(_SIZED_AT.year + years, month, 15)
        return {**terms, "book_value": nominal, "nominal": nominal, "maturity_date": due}

    state = {"kind": "government_bond", "issuer": "Simulated Treasury", "rating": "BBB-"}
    rows = [bond(0.5 * invested / len(_TREASURY), years, 6, **state, coupon_rate=coupon) for years, coupon in _TREASURY]
    for number in range(14):
        rating, spread = _CORPORATE[number % len(_CORPORATE)]
        terms = {"kind": "bond", "issuer": _company(number), "rating": rating, "spread": spread}
        rows.append(
            bond(0.01 * invested, 2 + number % 6, 1 + number % 12, **terms, coupon_rate=round(0.03 + spread, 4))
        )
    return rows


def _shares(invested: float, market: float) -> list[dict]:
    def held(kind: str, issuer: str, share: float, cost: float, **terms: object) -> dict:
        price = market if kind in ("equity", "fund") else 1.0
        values = {"market_value": share * invested * price, "book_value": share * invested * cost}
        return {"kind": kind, "issuer": issuer, **values, **terms}

    return [
        *(held("equity", _company(11 + number), 0.016 - 0.0008 * number, 0.8) for number in range(12)),
        held("equity", "Simulated European Group", 0.01, 0.9, currency="EUR", zone="eea", rating="A"),
        held("participation", "Simulated Assistance Company", 0.012, 0.7),
        held("fund", "Simulated Balanced Fund", 0.03, 0.9),
        held("bond_fund", "Simulated Bond Fund", 0.07, 0.97, rating="BBB", duration=3.5),
        *(held("property", f"Simulated Building {number}", 0.025, 0.65) for number in (1, 2, 3)),
    ]


def _working_capital(premiums: float, invested: float) -> list[dict]:
    amounts = (
        ("cash", "Simulated Bank 1", "BBB", 0.015 * invested),
        ("cash", "Simulated Bank 2", "BB+", 0.01 * invested),
        ("receivable", "Policyholders and intermediaries", None, 0.18 * premiums),
        ("overdue_receivable", "Intermediaries", None, 0.015 * premiums),
        ("other", "Equipment", None, 0.02 * premiums),
        ("liability", "Reinsurers, staff and suppliers", None, 0.2 * premiums),
        ("liability", "Taxes, current and deferred", None, 0.03 * invested),
    )
    return [{"kind": k, "issuer": who, "rating": r, "market_value": a, "book_value": a} for k, who, r, a in amounts]


def _company(number: int) -> str:
    return f"Simulated {_SECTORS[number % len(_SECTORS)]} {number // len(_SECTORS) + 1}"
