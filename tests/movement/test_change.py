from math import fsum

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cloture.core.results import Figure, Result
from cloture.curves.curve import Curve
from cloture.curves.quotes import to_frame
from cloture.steps.movement.line import Side, explain
from tests.support import codes


def side(origins, rate=0.05, timing="end", handling=0.0, period=12):
    """`origins` maps each to its age, its paid amount and its future yearly payments."""
    reserves = pd.DataFrame(
        [(origin, paid, fsum(flows)) for origin, (_, paid, flows) in origins.items()],
        columns=["origin", "paid", "reserve"],
    )
    payments = pd.DataFrame(
        [(o, 12 * n, 12 * n + 12, x) for o, (*_, flows) in origins.items() for n, x in enumerate(flows)],
        columns=["origin", "start", "end", "amount"],
    )
    cells = pd.DataFrame(
        [("paid", origin, period, age, paid) for origin, (age, paid, _) in origins.items() if age],
        columns=["measure", "origin", "period", "age", "value"],
    )
    cells["origin_start"] = None
    time = (payments["end"] - {"end": 0, "middle": 6}[timing]) / 12
    figures = [
        Figure("reserve.selected", fsum(reserves["reserve"]), "fire"),
        Figure("best_estimate.claims", fsum(payments["amount"] * (1 + handling) / (1 + rate) ** time), "fire"),
    ]
    result = Result(figures, {"reserves": reserves, "future_payments": payments, "triangles": cells})
    return Side(result, to_frame(Curve.flat(rate)), timing, handling)


def bridge(before, today, months=12, recomputed=None, traced=None):
    results = tuple(other.result for other in recomputed or (today, today))
    result = explain("fire", months, before, today, results, traced)
    for key in ("movement.reserve", "movement.best_estimate", "ifrs17.change.present_value"):
        *steps, closing = result.by_segment(key, "fire").values()
        assert fsum(steps) == pytest.approx(closing, abs=1e-8)
    assert result.value("movement.reserve", "fire", "closing") == pytest.approx(today.result.figures[0].value)
    assert result.value("movement.best_estimate", "fire", "closing") == pytest.approx(today.result.figures[1].value)
    return result


def moved(result, key="movement.reserve"):
    steps = result.by_segment(key, "fire")
    return {step: amount for step, amount in steps.items() if abs(amount) > 1e-9 and step not in ("opening", "closing")}


BEFORE = side({"2024": (12, 100, [60, 40])})


def test_a_year_that_goes_as_expected_only_pays_and_unwinds():
    result = bridge(BEFORE, side({"2024": (24, 160, [40])}))
    interest = 0.05 * (60 / 1.05 + 40 / 1.05**2)
    assert moved(result, "movement.best_estimate") == pytest.approx({"payments": -60, "unwinding": interest})
    assert result.value("movement.run_off", "fire") == 0


def test_every_step_by_hand():
    def today(left):
        return side({"2024": (24, 170, [left]), "2025": (12, 110, [66, 44])}, rate=0.04, handling=0.1)

    result = bridge(BEFORE, today(52), recomputed=(today(43), today(47)))
    steps = {"payments": -180, "new_claims": 220, "actual_vs_expected": 10, "re_estimation": 3, "assumptions": 4}
    assert moved(result) == pytest.approx(steps | {"judgement": 5})
    new, new_today, interest = 66 / 1.05 + 44 / 1.05**2, 66 / 1.04 + 44 / 1.04**2, 0.05 * (60 / 1.05 + 40 / 1.05**2)
    assert moved(result, "movement.best_estimate") == pytest.approx(
        {
            "payments": -180,
            "new_claims": 110 + new,
            "actual_vs_expected": 10,
            "re_estimation": 3 / 1.05,
            "assumptions": (1.1 * 47 - 43) / 1.05 + 0.1 * new,
            "judgement": 5.5 / 1.05,
            "unwinding": interest,
            "curve": 1.1 * (52 / 1.04 - 52 / 1.05 + new_today - new),
        }
    )
    assert moved(result, "ifrs17.change.present_value") == pytest.approx(
        {
            "incurred": 110 + 1.1 * new_today,
            "past_service": 10 + (1.1 * 52 - 40) / 1.05,
            "finance": interest + 1.1 * (52 / 1.04 - 52 / 1.05),
            "paid": -180,
        }
    )
    assert result.by_segment("movement.run_off", "fire") == pytest.approx({"2024": 200 - 222})


def test_a_curve_that_moves_to_its_own_forwards_is_no_change_of_curve():
    rising = to_frame(Curve(np.array([1.0, 2.0]), np.array([0.02, 0.04])))
    before = Side(BEFORE.result, rising, "end", 0.0)
    result = bridge(before, side({"2024": (24, 160, [40])}, rate=1.04**2 / 1.02 - 1))
    assert "curve" not in moved(result, "movement.best_estimate")
    assert moved(result, "movement.best_estimate")["unwinding"] == pytest.approx(0.02 * (60 / 1.02 + 40 / 1.04**2))


def test_a_month_adds_a_twelfth_of_the_open_origin():
    traced = pd.DataFrame({"origin": ["2025"], "paid": [15.0], "paid_new": [2.0]})
    result = bridge(side({"2025": (11, 80, [140])}), side({"2025": (12, 100, [140])}), 1, traced=traced)
    assert moved(result)["new_claims"] == pytest.approx(20)
    assert moved(result)["restated"] == -5
    assert result.value("movement.actual_paid", "fire") == 13
    assert result.value("movement.run_off", "fire") == pytest.approx(0, abs=1e-9)
    assert "movement.restated" in codes(result)


def test_an_origin_that_leaves_the_triangle_is_no_negative_payment():
    before = side({"2023": (24, 500, [7]), "2024": (12, 100, [60, 40])})
    result = bridge(before, side({"2024": (24, 160, [40])}))
    assert moved(result) == pytest.approx({"scope": -7, "payments": -60})
    assert "movement.scope" in codes(result)
    folded = bridge(before, side({"prior": (None, 507, []), "2024": (24, 160, [40])}))
    assert moved(folded) == pytest.approx({"payments": -67})
    bare = bridge(before, side({"prior": (None, 0, [2]), "2024": (24, 160, [40])}))
    assert moved(bare)["payments"] == -60
    assert "movement.payments_unknown" in codes(bare)


def test_a_change_of_grain_is_followed_by_year():
    quarters = side({f"2024Q{n + 1}": (12 - 3 * n, 25, [15, 10]) for n in range(4)}, period=3)
    assert moved(bridge(quarters, side({"2024": (24, 160, [40])}))) == pytest.approx({"payments": -60})


def test_a_triangle_that_did_not_age_is_reported():
    assert "movement.misaligned" in codes(bridge(BEFORE, BEFORE))


def test_a_line_that_appears_or_vanishes():
    assert moved(bridge(BEFORE, side({}))) == {"scope": -100}
    appeared = bridge(side({}), side({"2024": (24, 160, [40]), "2025": (12, 10, [20])}))
    assert moved(appeared) == {"scope": 40, "payments": -10, "new_claims": 30}


AMOUNTS = st.integers(-50, 1000)


@settings(max_examples=12)
@given(st.data(), st.integers(1, 40), st.integers(1, 12))
def test_the_steps_sum_to_the_closing_whatever_the_gap(data, months, month):
    def draw(now):
        ages = {str(2020 + year): now - 12 * year for year in range(-(-now // 12))}
        origins = {o: (age, data.draw(AMOUNTS), data.draw(st.lists(AMOUNTS, max_size=3))) for o, age in ages.items()}
        return side(
            origins,
            data.draw(st.floats(-0.01, 0.1)),
            data.draw(st.sampled_from(["end", "middle"])),
            data.draw(st.floats(0, 0.1)),
        )

    now = 12 + month
    bridge(draw(now), draw(now + months), months, (draw(now + months), draw(now + months)))
