"""Data and settings on which a cession is easily wrong without anyone noticing."""

from datetime import date

import pytest

from cloture.core.period import Period
from cloture.settings.treaties import Layer, QuotaShare
from cloture.steps.reinsurance.cautions import about_programme
from cloture.steps.reinsurance.programme import TreatyYears
from tests.reinsurance.books import BOOK, LAYER, ceded
from tests.support import codes, make_workspace

POLICY = "policy_id,line,start_date,end_date,written_premium\n"
STOP_LOSS = "[[reinsurance.stop_losses]]\nname = 's'\nlines = ['motor']\nretention = 1.0\nrate = 0.01\n"


def paid_at_once(*claims):
    """Each claim is (accident date, event, cost). The transactions hold no case reserve."""
    rows = list(enumerate(claims))
    return {
        "claims": "claim_id,line,accident_date,report_date,event_id\n"
        + "".join(f"C{n},motor,{day},{day},{event}\n" for n, (day, event, _) in rows),
        "transactions": "claim_id,date,paid\n" + "".join(f"C{n},{day},{cost}\n" for n, (day, _, cost) in rows),
    }


STEADY = paid_at_once(*((f"{year}-03-01", "", 700) for year in (2022, 2023, 2024, 2025)))


@pytest.mark.parametrize(
    ("start", "end", "given", "recovered", "warned"),
    [("07-01", "06-30", None, 0, True), ("07-01", "06-30", 650, 50, False), ("01-01", "12-31", None, 0, False)],
)
def test_a_stop_loss_does_not_attach_on_half_a_year_of_premium(tmp_path, start, end, given, recovered, warned):
    """Claims are 70% of premium each year, but the extract lacks the policies written before 2024."""
    policies = POLICY + "".join(f"P{y},motor,{y}-{start},{y + (end < start)}-{end},1000\n" for y in (2024, 2025))
    own = {"triangles": f"line,measure,origin,age,value\nmotor,earned_premium,2024,,{given}\n"} if given else {}
    settings = STOP_LOSS + "first_year = 2024\n"
    found = ceded(make_workspace(tmp_path, settings, **STEADY, policies=policies, **own)).outcome()
    assert found.value("ceded.paid") == pytest.approx(recovered)
    assert ("reinsurance.no_premium" in codes(found)) == warned


def test_a_quota_share_takes_its_share_of_the_premium_at_a_month_end(tmp_path):
    """The book triples in July 2024, so half of 2024's premium is not what its last six months earned."""
    policies = POLICY + "".join(f"P{y},motor,{y}-01-01,{y}-12-31,1000\n" for y in range(2022, 2026))
    policies += "N,motor,2024-07-01,2025-06-30,2000\n"
    settings = "[[reinsurance.quota_shares]]\nname = 'q'\nlines = ['motor']\nshare = 0.3\n" + LAYER + "premium = 12\n"
    found = ceded(make_workspace(tmp_path, settings, "2025-06", **STEADY, policies=policies), "2025-06").outcome()
    earned = 2000 + 1000 * (184 / 366 + 181 / 365), 1000 * (184 / 365 + 182 / 366)
    assert found.by_segment("ceded.premium") == pytest.approx({"q": 0.3 * earned[0], "first": 12})
    assert list(found.tables["ceded_calendar_years"]["premium"][:2]) == pytest.approx([0.3 * e + 12 for e in earned])


def test_an_event_across_a_renewal_is_in_the_account_of_its_first_year(tmp_path):
    """40 + 120 − 60 uses one whole limit of 2024, which is reinstated at 2024's premium."""
    layer = "[[reinsurance.layers]]\nname = 'e'\nlines = ['motor']\nper = 'event'\nretention = 60\nlimit = 100\n"
    layer += "reinstatements = [1.0]\n"
    settings = f"{layer}last_year = 2024\npremium = 10\n{layer}first_year = 2025\npremium = 30\n"
    book = paid_at_once(("2023-05-01", "", 50), ("2024-12-31", "storm", 40), ("2025-01-01", "storm", 120))
    found = ceded(make_workspace(tmp_path, settings, **book)).outcome()
    years = found.tables["ceded_treaties"].groupby("year")[["incurred", "reinstatement_premium"]].sum()
    assert years.loc[[2024, 2025]].to_numpy().tolist() == [[100, 10], [0, 0]]
    assert set(found.tables["ceded_claims"]["year"]) == {2024}
    assert "reinsurance.long_event" not in codes(found)


def test_a_filler_in_event_id_and_missing_case_reserves_are_said(tmp_path):
    book = paid_at_once(*((f"{year}-03-01", "0", 1_000_000) for year in (2023, 2024, 2025)))
    found = ceded(make_workspace(tmp_path, LAYER + "per = 'event'\n", **book)).outcome()
    said = {finding.code: finding.message.en for finding in found.findings}
    assert f"'0', over {(date(2025, 3, 1) - date(2023, 3, 1)).days} days" in said["reinsurance.long_event"]
    assert "reinsurance.paid_only" in said


def test_a_layer_that_nothing_reaches_is_said(tmp_path):
    upper = "[[reinsurance.layers]]\nname = 'upper'\nlines = ['motor']\nretention = 7e9\n"
    found = ceded(make_workspace(tmp_path, LAYER + upper, **BOOK)).outcome()
    (said,) = (finding.message.en for finding in found.findings if finding.code == "reinsurance.never_reached")
    assert "'upper'" in said
    assert "reinsurance.paid_only" not in codes(found)


def warnings_on(*programme):
    return [finding.code for finding in about_programme(programme, TreatyYears(Period(2025, 12)))]


@pytest.mark.parametrize(
    ("upper", "warned"),
    [
        ({"retention": 7}, False),
        ({"retention": 7, "order": 41}, True),
        ({"retention": 7, "per": "event"}, True),
        ({"retention": 3, "per": "event"}, False),
        ({"retention": 7, "order": 41, "lines": ("b",)}, False),
    ],
)
def test_an_upper_layer_with_a_later_order_does_not_stack(upper, warned):
    lower = Layer(name="lower", lines=("a",), retention=2, limit=5)
    found = warnings_on(lower, Layer(**{"name": "upper", "lines": ("a",), **upper}))
    assert found == ["reinsurance.not_stacked"] * warned


def test_a_treaty_that_was_not_renewed_is_said_for_a_year():
    def quota(name, **years):
        return QuotaShare(name=name, lines=("a",), share=0.1, **years)

    assert warnings_on(quota("q", last_year=2024)) == ["reinsurance.not_renewed"]
    assert warnings_on(quota("q", last_year=2024), quota("new", first_year=2025)) == []
    assert warnings_on(quota("q", last_year=2023)) == []
