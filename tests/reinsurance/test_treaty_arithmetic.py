"""Treaty arithmetic against worked cases, and against a loop that takes one claim at a time."""

from collections import defaultdict
from math import inf

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cloture.reinsurance.cession import Losses, cede
from cloture.reinsurance.premiums import account, premium_flow
from cloture.reinsurance.treaty import Cover, Sliding, Treaty
from cloture.reinsurance.unreported import ultimates

COLUMNS = ["line", "year", "event_id", "sum_insured", "paid", "case"]


def losses_of(rows):
    frame = pd.DataFrame(rows, columns=COLUMNS).assign(claim_id="c")
    return Losses.from_frame(frame), np.column_stack([frame["paid"], frame["paid"] + frame["case"]]).astype(float)


def test_layers_with_reinstatements_stack():
    layers = [
        Treaty(str(f), "per_risk", ("a",), cover=Cover(f, w, reinstatements=(1.0,))) for f, w in ((5, 10), (15, 20))
    ]
    lower, upper = cede(layers, *losses_of([("a", 2020, None, None, 35, 0)] * 3))
    assert lower[:, 1].tolist() == [10, 10, 0]
    assert upper[:, 1].tolist() == [20, 20, 0]


def test_payments_use_the_annual_limit_before_case_reserves():
    layer = Treaty("x", "per_risk", ("a",), cover=Cover(5, 10, annual_limit=12))
    (taken,) = cede([layer], *losses_of([("a", 2020, None, None, 0, 20), ("a", 2020, None, None, 20, 0)]))
    assert taken.tolist() == [[0, 2], [10, 10]]


def test_an_event_across_a_renewal_is_one_loss_of_the_first_year():
    old = Treaty("x", "per_event", ("a",), cover=Cover(10, 100), last_year=2020)
    new = Treaty("x", "per_event", ("a",), cover=Cover(1, 100), first_year=2021)
    taken = cede([old, new], *losses_of([("a", 2020, "e", None, 10, 0), ("a", 2021, "e", None, 30, 0)]))
    assert [part[:, 0].tolist() for part in taken] == [[7.5, 22.5], [0, 0]]


amount = st.integers(0, 60)
claim = st.tuples(
    st.sampled_from("ab"),
    st.sampled_from([2020, 2021]),
    st.sampled_from([None, "e", "f"]),
    st.sampled_from([None, 50, 200, 900]),
    amount,
    amount,
)
cover = st.builds(
    Cover,
    st.integers(0, 40),
    st.integers(1, 40),
    st.sampled_from([0, 7]),
    st.sampled_from([inf, 25]),
    st.sampled_from([None, (), (1.0,), (0.5, 1.0)]),
)
common = {
    "lines": st.sampled_from([("a",), ("a", "b")]),
    "placed": st.sampled_from([1.0, 0.8]),
    "first_year": st.sampled_from([-inf, 2021]),
}
treaty = st.one_of(
    st.fixed_dictionaries({**common, "kind": st.just("quota_share"), "share": st.sampled_from([0.1, 0.5])}),
    st.fixed_dictionaries({**common, "kind": st.just("surplus"), "cover": st.just(Cover(100, 500))}),
    st.fixed_dictionaries({**common, "kind": st.sampled_from(["per_risk", "per_event"]), "cover": cover}),
    st.fixed_dictionaries({**common, "kind": st.just("stop_loss"), "cover": st.just(Cover(0.6, 0.5))}),
)


def one_at_a_time(terms, rows, net):
    """The treaty's part of each claim, written the way a clerk would work it out."""
    units = defaultdict(list)
    for number, (line, year, event, *_) in enumerate(rows):
        if line in terms.lines:
            together = {"per_event": event, "stop_loss": f"year {year}"}.get(terms.kind)
            units[together or number].append(number)
    taken, deducted, recovered, c = [0.0] * len(rows), defaultdict(float), defaultdict(float), terms.cover
    for members in units.values():
        year, loss, insured = min(rows[n][1] for n in members), sum(net[n] for n in members), rows[members[0]][3]
        if year < terms.first_year or loss == 0:
            continue
        if terms.kind == "quota_share":
            due = loss * terms.share
        elif terms.kind == "surplus":
            due = loss * min(max(0, 1 - 100 / insured), 500 / insured) if insured else 0
        elif terms.kind == "stop_loss":
            premium = 100 * len(terms.lines)
            due = min(max(loss - 0.6 * premium, 0), 0.5 * premium)
        else:
            due = min(max(loss - c.retention, 0), c.limit)
            absorbed = min(due, c.annual_deductible - deducted[year])
            deducted[year] += absorbed
            most = min(c.annual_limit, inf if c.reinstatements is None else c.limit * (1 + len(c.reinstatements)))
            due = min(due - absorbed, most - recovered[year])
            recovered[year] += due
        for n in members:
            taken[n] = terms.placed * due * net[n] / loss
    return np.array(taken)


@settings(max_examples=150)
@given(st.lists(claim, min_size=1, max_size=12), st.lists(treaty, min_size=1, max_size=4))
def test_any_programme_agrees_with_a_claim_by_claim_loop(rows, programme):
    treaties = [Treaty(str(order), order=order, **terms) for order, terms in enumerate(programme)]
    premiums = {t: {(line, year): 100.0 for line in "ab" for year in (2020, 2021)} for t in treaties}
    losses, amounts = losses_of(rows)
    net = amounts.copy()
    for terms, taken in zip(treaties, cede(treaties, losses, amounts, premiums), strict=True):
        assert taken[:, 0] == pytest.approx(one_at_a_time(terms, rows, net[:, 0]), abs=1e-9)
        assert taken[:, 1].sum() == pytest.approx(one_at_a_time(terms, rows, net[:, 1]).sum(), abs=1e-9)
        net -= taken
        assert (taken[:, 1] >= taken[:, 0] - 1e-9).all()
        assert (net[:, 0] >= -1e-9).all()
        assert (net[:, 1] >= net[:, 0] - 1e-9).all()


@pytest.mark.parametrize(
    ("margin", "expected"), [(30, [50, 30, 30]), (-25, [30, 25, 0]), (-60, [10, 20, -10]), (0, [50, 30, 0])]
)
def test_a_reserve_below_the_case_reserves_lowers_them_in_proportion(margin, expected):
    found = ultimates(np.zeros(3, int), np.array([10.0, 20, 0]), np.array([50.0, 30, 0]), np.array([0, 0, margin]))
    assert found == pytest.approx(expected)


def premium_side(terms, incurred, run=1.0, before=()):
    earned = pd.DataFrame({"line": ["a"], "year": [2020], "sum_insured": [np.nan], "premium": [1000.0]})
    return account(terms, 2020, premium_flow([*before, terms], earned), np.array([incurred]), np.array([incurred]), run)


@pytest.mark.parametrize(("incurred", "due"), [(0, 0), (4, 4), (10, 10), (15, 20), (30, 30)])
def test_each_reinstatement_is_paid_pro_rata_at_its_own_rate(incurred, due):
    layer = Treaty("x", "per_risk", ("a",), cover=Cover(5, 10, reinstatements=(0.5, 1.0)), rate=0.02)
    assert premium_side(layer, incurred).reinstatement_premium == pytest.approx([due])


def test_reinstatements_stop_at_the_annual_limit_and_are_charged_on_a_whole_year():
    layer = Treaty("x", "per_risk", ("a",), cover=Cover(5, 10, annual_limit=15, reinstatements=(1.0, 1.0)), rate=0.02)
    assert premium_side(layer, 15, run=0.5).reinstatement_premium == pytest.approx([0.5 * 40])


@pytest.mark.parametrize(("incurred", "premium"), [(0, 9), (16, 20), (100, 45)])
def test_a_sliding_rate_applies_to_premium_net_of_the_cession(incurred, premium):
    layer = Treaty("x", "per_risk", ("a",), order=2, sliding=Sliding(0.01, 0.05, 0.25))
    due = premium_side(layer, incurred, before=[Treaty("q", "quota_share", ("a",), share=0.1)])
    assert due.base_premium + due.sliding_premium == pytest.approx([premium])


@pytest.mark.parametrize(("incurred", "shared"), [(200, 0.2 * (400 - 100 - 20 - 200)), (300, 0)])
def test_commission_and_profit_share(incurred, shared):
    quota = Treaty("q", "quota_share", ("a",), share=0.4, commission=0.25, profit_share=0.2, reinsurer_expenses=0.05)
    due = premium_side(quota, incurred)
    assert (due.commission[0], due.profit_share[0]) == pytest.approx((100, shared))
