"""The reserve beyond case reserves, and the timing of recoveries, on given gross results."""

from datetime import date

import pandas as pd
import pytest

from cloture.core.period import Period
from cloture.core.results import Figure, Result
from cloture.settings.treaties import Layer, QuotaShare
from cloture.steps.reinsurance import ceding
from cloture.steps.reinsurance.cede import cede_lines
from cloture.steps.reinsurance.programme import TreatyYears

LAYER = Layer(name="layer", lines=("a",), retention=100, limit=500)


def ceded(programme, reserve, unreported="experience", period="2025-12", renewal_month=1):
    """In 2025: one claim of 300, all outstanding, and 700 of small ones, all paid. Half is paid each year."""
    moves = {"claim_id": ["big", None], "paid": [0.0, 700], "change": [300.0, 0], "years_back": 0}
    origin = {"line": "a", "origin": ["2025"]}
    premiums = dict.fromkeys(("premium", "written"), (1200.0, 400))
    tables = {
        "_movements": {"line": "a", "year": 2025, **moves},
        "_earned": {"line": "a", "year": [2024, 2025], "sum_insured": None, **premiums, "first_month": 12 * 2024},
        "triangles": {
            **origin,
            "measure": "paid",
            "origin_start": date(2025, 1, 1),
            "period": 12,
            "age": 12,
            "value": 700,
        },
        "reserves": {**origin, "case_reserve": 300.0, "reserve": reserve},
        "claim_cash_flows": {"origin": "2025", "time": [1.0, 2.0], "amount": 10.0, "discounted": [9.0, 8.0]},
    }
    given = Result(
        [Figure("best_estimate.claims", 17, "a")], {name: pd.DataFrame(rows) for name, rows in tables.items()}
    )
    return cede_lines(programme, [], {"a": given}, TreatyYears(Period.parse(period), renewal_month), unreported)


@pytest.mark.parametrize(
    ("reserve", "method", "expected"),
    [(800, "experience", 200 + 0.2 * 500), (800, "proportional", 200), (150, "experience", 50), (-40, "experience", 0)],
)
def test_a_layer_takes_of_late_claims_what_it_takes_of_known_ones(reserve, method, expected):
    assert ceded([LAYER], reserve, method).value("ceded.reserve", "a") == pytest.approx(expected)


def test_late_claims_get_only_what_is_left_of_the_annual_limit():
    capped = LAYER.model_copy(update={"annual_limit": 230})
    assert ceded([capped], 800).value("ceded.reserve", "a") == pytest.approx(230)


def test_a_layer_pays_once_the_retention_has_been_paid(monkeypatch):
    monkeypatch.setattr(ceding, "_AMOUNTS_AT_ONCE", 1)
    result = ceded([LAYER], 300)
    assert list(result.tables["ceded_cash_flows"]["amount"]) == pytest.approx([50, 150])
    assert result.value("ceded.claims_best_estimate", "a") == pytest.approx(50 * 0.9 + 150 * 0.8)


@pytest.mark.parametrize("reserve", [800, 150, -40])
def test_a_quota_share_takes_its_share_of_any_reserve(reserve):
    quota = QuotaShare(name="quota", lines=("a",), share=0.5, reinsurers={"North": 0.6})
    assert ceded([quota], reserve).value("ceded.reserve", "a") == pytest.approx(0.3 * reserve)


def test_twelve_months_of_premium_span_two_treaty_years():
    terms = [
        QuotaShare(name="quota", lines=("a",), share=0.5, last_year=2024),
        QuotaShare(name="quota", lines=("a",), share=0.1, first_year=2025),
    ]
    assert ceded(terms, 300, period="2025-03").value("ceded.premium", "a") == pytest.approx(0.5 * 900 + 0.1 * 400)


def test_an_origin_that_straddles_the_renewal_is_split_by_months():
    quota = QuotaShare(name="quota", lines=("a",), share=0.5, first_year=2025)
    assert ceded([quota], 700, renewal_month=4).value("ceded.reserve", "a") == pytest.approx(0.5 * (300 + 400 * 9 / 12))
