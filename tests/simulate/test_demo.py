"""The simulated claims, closed twice, against what the simulator knows."""

import shutil
from math import fsum

import pandas as pd
import pytest

from cloture.simulate.demo import PERIODS, write_demo
from tests.support import COMPANY, close

NOVEMBER, DECEMBER = (pd.Timestamp(period.end) for period in PERIODS)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder, write_demo(folder, scale=0.1)


@pytest.fixture(scope="module")
def closes(written, tmp_path_factory):
    root = tmp_path_factory.mktemp("claims")
    (root / "closing.toml").write_text(COMPANY + "[reserving]\ndraws = 500\n[valuation]\nclaims_handling = 0.03\n")
    for period in PERIODS:
        (root / f"inbox/{period}").mkdir(parents=True)
        for name in ("claims", "transactions", "policies", "curve"):
            shutil.copy(written[0] / f"inbox/{period}/{name}.csv", root / f"inbox/{period}")
    return [close(root, str(period)).result for period in PERIODS]


def test_november_holds_nothing_of_december(written):
    for name, column in (("claims", "report_date"), ("transactions", "date"), ("policies", "start_date")):
        assert pd.read_csv(written[0] / f"inbox/2025-11/{name}.csv")[column].max() == "2025-11-30"


def test_the_simulated_extracts_raise_no_warning(closes):
    subjects = ("claims", "transactions", "policies", "curve", "movement")
    assert not [f for result in closes for f in result.findings if f.severity != "info" and f.code.startswith(subjects)]


@pytest.mark.parametrize("month", [0, 1])
def test_the_reserve_is_near_the_truth(written, closes, month):
    truth = pd.read_csv(written[0] / f"truth/outstanding-{PERIODS[month]}.csv").groupby("line")["outstanding"].sum()
    result = closes[month]
    assert result.value("reserve.selected") == pytest.approx(truth.sum(), rel=0.1)
    for line, outstanding in truth.items():
        assert abs(result.value("reserve.selected", line) - outstanding) < 3 * result.value("mack.se", line)


@pytest.mark.parametrize(
    ("bridge", "key"),
    [
        ("movement.reserve", "reserve.selected"),
        ("movement.best_estimate", "best_estimate.claims"),
        ("ifrs17.change.present_value", "best_estimate.claims"),
        ("ifrs17.change.risk_adjustment", "ifrs17.risk_adjustment"),
        ("ifrs17.change.liability", "ifrs17.liability"),
    ],
)
def test_each_bridge_leads_from_one_published_figure_to_the_next(closes, bridge, key):
    for line in (None, *closes[1].by_line(key)):
        *steps, closing = closes[1].by_segment(bridge, line).values()
        assert (steps[0], fsum(steps), closing) == pytest.approx(
            (closes[0].value(key, line), closing, closes[1].value(key, line)), abs=1e-4
        )


def test_payments_are_decembers_transactions(written, closes):
    rows = written[1].transactions.query("@NOVEMBER < date <= @DECEMBER").merge(written[1].claims, on="claim_id")
    net = rows["paid"] - rows["recovery"]
    assert closes[1].value("movement.reserve", None, "payments") == pytest.approx(-net.sum(), abs=1e-3)
    assert closes[1].value("movement.actual_paid") == pytest.approx(
        net[rows["accident_date"] <= NOVEMBER].sum(), abs=1e-3
    )
    assert closes[1].value("movement.reserve", None, "restated") == 0


def test_the_claims_that_moved_most(written, closes):
    def incurred(period):
        claims = written[1].known_at(period.end).transactions.groupby("claim_id")
        return claims["paid"].sum() - claims["recovery"].sum() + claims["case_reserve"].last()

    change = incurred(PERIODS[1]).sub(incurred(PERIODS[0]), fill_value=0)
    listed = closes[1].tables["movement_claims"].head(10).set_index("claim_id")["change"]
    assert listed.to_dict() == pytest.approx(change[change.abs().nlargest(10).index].to_dict())


def test_the_journal_balances_and_follows_the_provisions(closes):
    journal = closes[1].tables["journal"]
    posted = (journal["credit"] - journal["debit"]).groupby(journal["account"]).sum()
    assert posted.sum() == 0
    for account, key in (("claims_provision", "provision.claims"), ("unearned_premium_provision", "premium.unearned")):
        assert float(posted[account]) == pytest.approx(closes[1].value(key) - closes[0].value(key), abs=0.04)


def test_the_company_holds_a_diversified_margin_shared_between_its_lines(closes):
    result = closes[1]
    assert result.value("ifrs17.risk_adjustment") < sum(result.by_line("margin.quantile", "0.75").values())
    assert result.value("ifrs17.risk_adjustment") == pytest.approx(
        sum(result.by_line("ifrs17.risk_adjustment").values())
    )
    assert result.value("ifrs17.confidence") == pytest.approx(0.75)
