import shutil

import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import SettingsError
from cloture.core.results import Figure, Result, merge
from cloture.curves.curve import Curve
from cloture.resources import resource
from cloture.settings.valuation import MarginSettings
from cloture.steps.valuation.company import assess
from cloture.steps.valuation.line import best_estimate, provisions
from tests.support import close, codes

EVEN = np.linspace(50, 150, 1001)


def valued(line, booked, amount=100.0):
    reserving = Result([Figure("reserve.selected", amount, line), Figure("reserve.booked", booked, line)])
    payments = pd.DataFrame({"line": line, "origin": "2025", "start": [0], "end": [12], "amount": [amount]})
    return merge(
        [provisions(line, reserving, 0.0, "statutory"), best_estimate(line, payments, Curve.flat(0.0), "end", 0.0)]
    )


def assessed(lines, draws, deferred=0.0, **settings):
    frames = [pd.DataFrame({"line": line, "draw": range(len(x)), "reserve": x}) for line, x in draws.items()]
    costs = dict.fromkeys(lines.by_line("provision.claims"), deferred)
    return assess(lines, pd.concat(frames), Curve.flat(0.0), MarginSettings(**settings), costs)


def test_one_lines_surplus_does_not_cover_anothers_shortfall():
    result = assessed(merge([valued("a", 200), valued("b", 110)]), {"a": EVEN, "b": 2 * EVEN}, deferred=5)
    assert result.by_line("lat.surplus") == pytest.approx({"a": 70, "b": -20})
    assert (result.value("lat.surplus"), result.value("lat.shortfall")) == pytest.approx((50, 20))
    assert [finding.line for finding in result.findings if finding.code == "valuation.inadequate"] == ["b"]


@pytest.mark.parametrize(("method", "margin"), [("quantile", 40), ("tvar", 45), ("cost_of_capital", 0.06 * 49.5)])
def test_each_method_gives_its_adjustment_and_the_equivalent_confidence(method, margin):
    result = assessed(valued("a", 200), {"a": EVEN}, method=method, confidence=0.9)
    assert result.value("ifrs17.liability") == pytest.approx(100 + margin, abs=0.1)
    assert result.value("ifrs17.confidence") == pytest.approx(0.5 + margin / 100, abs=1e-3)


def test_a_line_without_draws_leaves_the_company_without_a_margin():
    result = assessed(merge([valued("a", 200), valued("b", 110)]), {"a": EVEN})
    assert result.by_line("ifrs17.risk_adjustment") == pytest.approx({"a": 25})
    assert result.value("ifrs17.liability") is None
    assert "valuation.no_margin" in codes(result)


def test_a_line_that_has_run_off_needs_no_draws():
    result = assessed(merge([valued("a", 200), valued("b", 0, amount=0.0)]), {"a": EVEN})
    assert result.value("ifrs17.liability") == pytest.approx(125)


def test_draws_far_from_the_estimate_are_shifted_and_a_floor_is_reported():
    result = assessed(valued("a", 200), {"a": np.array([0.0] * 90 + [10.0] * 10)})
    assert result.value("margin.quantile", "a", "0.99") == pytest.approx(9)
    assert {"valuation.draws_shifted", "valuation.margin_floored"} <= codes(result)


@pytest.mark.parametrize(("rate", "total"), [(0.03, 105), (0.08, 108)])
def test_a_legal_management_loading_counts_once(rate, total):
    figures = {"reserve.selected": 100, "reserve.statutory": 105, "statutory.loading": 5}
    result = provisions("a", Result([Figure(key, value, "a") for key, value in figures.items()]), rate, "statutory")
    assert result.value("provision.claims", "a") + result.value("claims_handling", "a") == pytest.approx(total)


def test_the_2008_example_gives_the_studys_best_estimate(tmp_path):
    root = shutil.copytree(resource("data", "examples", "workers-comp-2008"), tmp_path / "example")
    result = close(root, "2008-12").result
    assert result.value("best_estimate.claims") == pytest.approx(1_070_562, rel=0.001)
    assert sum(result.by_segment("best_estimate.cash_flow").values()) == pytest.approx(1_245_530, abs=5)
    assert result.value("margin.economic") == pytest.approx(1_236_776 - 1_070_562, abs=0.001 * 1_070_562)

    with (root / "closing.toml").open("a", encoding="utf-8") as settings:
        settings.write("\n[valuation.lines.marine]\nclaims_handling = 0.02\n")
    with pytest.raises(SettingsError, match="no line 'marine'"):
        close(root, "2008-12")


def test_a_small_line_without_draws_moves_with_the_most_volatile_one():
    lines = merge([valued("a", 200), valued("b", 200), valued("new", 10, amount=8.0)])
    result = assessed(lines, {"a": 50 + EVEN / 2, "b": EVEN}, confidence=0.9)
    assert result.value("ifrs17.risk_adjustment") == pytest.approx(20 + 40 + 0.4 * 8)
    assert {"valuation.spread_borrowed", "valuation.no_claims_handling"} <= codes(merge([lines, result]))
