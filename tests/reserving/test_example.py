"""The shipped 2008 example, through a whole close."""

import re
import shutil

import numpy as np
import pytest

from cloture.resources import resource
from tests.support import close, codes

LINE = "workers_comp"


def copy(folder):
    return shutil.copytree(resource("data", "examples", "workers-comp-2008"), folder / "example")


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return close(copy(tmp_path_factory.mktemp("tail")), "2008-12").result


def test_it_publishes_the_studys_figures(result):
    keys = ("reserve.statutory", "reserve.chain_ladder", "reserve.selected", "reserve.london_chain", "mack.se")
    assert [round(result.value(key)) for key in keys] == [1_236_776, 1_245_530, 1_245_530, 1_376_419, 92_157]
    assert [round(result.value(key)) for key in ("reserve.chain_ladder_no_tail", "mack.se_no_tail")] == [
        507_659,
        76_631,
    ]
    assert result.value("best_estimate.claims") == pytest.approx(1_070_562, rel=0.001)
    assert not {"reserving.tail_needed", "figures.not_finite"} & codes(result)


def test_its_payment_pattern_is_the_studys(result):
    shares = [round(100 * share, 2) for share in result.by_segment("statutory.share_paid", LINE).values()]
    assert shares == [7.85, 29.39, 50.24, 63.75, 70.65, 75.27, 79.04, 81.38, 82.77, 84.41]


def test_its_payments_run_to_2021(result):
    """The study fits its cubic to slightly different shares, so each year is compared in parts of the reserve."""
    printed = [338028, 290703, 119488, 97739, 79945, 67588, 57626, 49315, 43532, 37266, 31650, 23609, 9041]
    by_year = result.tables["future_payments"].groupby("end")["amount"].sum()
    assert by_year.index.tolist() == list(range(12, 157, 12))
    assert by_year.sum() == pytest.approx(sum(printed), abs=5)
    assert np.abs(by_year - printed).max() < 0.003 * sum(printed)


def test_discounted_draws_stand_to_the_best_estimate_as_the_others_to_the_reserve(result):
    bias = result.value("bootstrap.mean") / result.value("reserve.selected")
    assert result.value("bootstrap.discounted_mean") == pytest.approx(
        bias * result.value("best_estimate.claims"), rel=0.002
    )
    assert 0.7 < result.value("bootstrap.discounted_sd") / result.value("bootstrap.sd") < 0.9


def test_without_its_tail_it_warns_that_it_needs_one(tmp_path):
    settings = copy(tmp_path) / "closing.toml"
    text = settings.read_text(encoding="utf-8")
    settings.write_text(re.sub(r"\[\[reserving\.judgement]].*?\n\n", "", text, flags=re.S), encoding="utf-8")
    result = close(settings.parent, "2008-12").result
    assert [round(result.value(key)) for key in ("reserve.chain_ladder", "mack.se")] == [507_659, 76_631]
    assert round(result.value("reserve.selected")) == 507_659 + 274_091
    assert any(f.code == "reserving.tail_needed" and "16%" in f.message.en for f in result.findings)
