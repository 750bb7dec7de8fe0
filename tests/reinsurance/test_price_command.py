"""`cloture price`, from given parameters and from losses."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from cloture.core.errors import SettingsError
from cloture.core.period import Period
from cloture.core.seeds import stream
from cloture.steps.reinsurance import study
from cloture.store.history import History
from cloture.store.workspace import Workspace
from flows.renewal import run_pricing
from flows.run import Request
from tests.support import close, codes, invoke, make_workspace

LAYER = '[[reinsurance.layers]]\nname = "first"\nlines = ["motor"]\nretention = 2_000_000\nlimit = 5_000_000\n'
MOTOR = """
[reinsurance.pricing.lines.motor]
threshold = 1_000_000
frequency = 3.9
alpha = 1.89
premium = 690_281_594
attritional_mean = 0.6512
attritional_deviation = 0.034
"""
WORKERS = """
[reinsurance.pricing.lines.workers_comp]
threshold = 1_000_000
frequency = 5.91
alpha = 1.79
premium = 316_836_409
attritional_mean = 0.764
attritional_deviation = 0.054
"""
STUDY = "[reinsurance.study]\nretentions = [1_000_000, 2_000_000, 7_000_000]\nsimulations = 40_000\n"


def priced(root, settings, report=None, **extracts):
    make_workspace(root, settings, **extracts)
    return run_pricing(Request(Workspace.open(root), Period(2025, 12)), report).result


def test_from_given_parameters_with_no_extract(tmp_path):
    make_workspace(tmp_path, LAYER + "reinstatements = [1.0]\nrate = 0.003\n" + MOTOR + STUDY)
    done = invoke("price", "-w", tmp_path, "--json", "--report", tmp_path / "renewal")
    rows = {
        row["key"]: row["value"] for row in json.loads(done.stdout) if (row["line"], row["segment"]) == (None, "first")
    }
    assert rows["xl.pure_premium"] == pytest.approx(1_228_941, rel=1e-4)
    assert rows["xl.closed_form"] == pytest.approx(1_589_181, abs=0.5)
    assert rows["xl.simulated"] == pytest.approx(1_228_941, abs=4 * rows["xl.simulation_error"])
    assert rows["xl.loaded_rate"] == pytest.approx(1.2 * 1_228_941 / 690_281_594, rel=1e-4)
    assert rows["xl.paid_over_pure"] == pytest.approx(0.003 * 690_281_594 / 1_228_941, rel=1e-4)
    assert "Risk and return of each retention" in (tmp_path / "renewal" / "report.html").read_text(encoding="utf-8")
    assert "1,589,181" in invoke("price", "-w", tmp_path).stdout
    assert not History.read(Workspace.open(tmp_path)).summaries()


def test_a_cession_comes_off_the_losses_and_the_premium(tmp_path):
    cession = '[[reinsurance.quota_shares]]\nname = "legal"\nlines = ["motor"]\nshare = 0.1\n'
    result = priced(tmp_path, LAYER + cession + MOTOR)
    assert result.value("xl.pure_premium", None, "first") == pytest.approx(1_589_181 * 0.9**1.89, abs=0.5)
    assert result.value("xl.subject_premium", None, "first") == pytest.approx(0.9 * 690_281_594)


def test_an_expiring_layer_is_priced_unless_a_new_one_covers_its_slice(tmp_path):
    layer = '[[reinsurance.layers]]\nname = "{}"\nlines = ["motor"]\nretention = {}\nlimit = {}\n{}\n'
    settings = layer.format("old", 2e6, 5e6, "last_year = 2025") + layer.format("upper", 7e6, 7e6, "last_year = 2025")
    result = priced(tmp_path, settings + layer.format("new", 2.5e6, 4.5e6, "first_year = 2026") + MOTOR)
    upper = 3.9e6 * (7**-0.89 - 14**-0.89) / 0.89
    assert result.by_segment("xl.pure_premium") == pytest.approx({"new": 1_163_268, "upper": upper}, abs=0.5)
    assert "pricing.expiring_terms" in codes(result)


def test_a_retention_in_millions_is_printed_in_full(tmp_path):
    motor = MOTOR.replace("1_000_000", "1").replace("690_281_594", "690")
    make_workspace(tmp_path, motor + "[reinsurance.study]\nretentions = [2.5]\nappetite.tail_value_at_risk = 20\n")
    assert "Recommended retention: 2.5 " in invoke("price", "-w", tmp_path).stdout


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (
            LAYER.replace("limit = 5_000_000\n", "") + MOTOR.replace("1.89", "0.9"),
            "layer 'first' on motor: An unlimited",
        ),
        (STUDY + MOTOR.replace("1.89", "1"), "line motor: The net result has no mean"),
        (LAYER.replace("2_000_000", "500_000") + MOTOR, "is above a retention of 500,000"),
        (LAYER.replace('["motor"]', '["fire"]') + MOTOR, "no line 'fire'"),
        (LAYER, "nothing to price from"),
        ("", "nothing to price"),
    ],
)
def test_refused(tmp_path, settings, words):
    with pytest.raises(SettingsError, match=words):
        priced(tmp_path, settings)


def test_the_study_without_large_losses_is_a_lognormal(tmp_path, monkeypatch):
    monkeypatch.setattr(study, "CHUNK_YEARS", 15_000)
    settings = MOTOR.replace("3.9", "1e-9").replace("0.6512", "0.72") + STUDY + "capital = 10e6\nlevel = 0.95\n"
    result, premium = priced(tmp_path, settings), 690_281_594
    sigma = np.sqrt(np.log1p((0.034 / 0.72) ** 2))
    claims = stats.lognorm(sigma, scale=premium * 0.72 * np.exp(-(sigma**2) / 2))
    found = {
        figure.key: figure.value for figure in result.figures if (figure.line, figure.segment) == (None, "7000000")
    }
    worst = claims.ppf(0.95)
    assert found["retention.mean"] == pytest.approx(0.03 * premium)
    assert found["retention.deviation"] == pytest.approx(0.034 * premium, rel=0.015)
    assert found["retention.value_at_risk"] == pytest.approx(worst - 0.75 * premium, abs=1e6)
    beyond = claims.expect(lb=worst, ub=2 * worst, conditional=True)
    assert found["retention.tail_value_at_risk"] == pytest.approx(beyond - 0.75 * premium, abs=1.2e6)
    assert found["retention.ruin_probability"] == pytest.approx(claims.sf(0.75 * premium + 10e6), abs=0.006)
    assert found["retention.after_capital"] == pytest.approx(0.03 * premium - 0.06 * (worst - claims.mean()), abs=6e4)
    assert result.value("retention.deviation", None, "none") is None
    assert {"retention.no_variance", "retention.no_appetite"} <= codes(result)


def test_the_appetite_decides_the_recommendation(tmp_path):
    settings = MOTOR + WORKERS + STUDY + "cost_of_capital = 0\n"
    table = priced(tmp_path, settings).tables["retention_study"]
    company = table[table["line"].isna() & (table["rate_basis"] == "own")].set_index("retention")
    uniform = table[table["line"].notna() & (table["rate_basis"] == "uniform")].groupby("retention")
    assert list(uniform["mean"].sum()) == pytest.approx(list(company["mean"][1:]))
    assert list(uniform["rate"].min()) == pytest.approx(list(uniform["rate"].max()))
    limit = company.loc[[2e6, 7e6], "tail_value_at_risk"].mean()
    assert priced(tmp_path, f"{settings}appetite.tail_value_at_risk = {limit}").value("retention.recommended") == 2e6
    assert "retention.no_cover" in codes(priced(tmp_path, f"{settings}appetite.value_at_risk = 1e12"))
    assert "retention.outside_appetite" in codes(priced(tmp_path, f"{settings}appetite.value_at_risk = -1e12"))


def test_secura_from_a_large_loss_list(tmp_path, shared):
    losses = pd.read_csv(shared / "data" / "large_losses" / "secura.csv")
    listed = pd.DataFrame(
        {"claim_id": losses.index, "line": "motor", "accident_date": losses["year"].astype(str) + "-06-30"}
    )
    settings = "[reinsurance.pricing]\ninflation = 0\nlast_year = 2001\nlines.motor.threshold = 2_580_026\n"
    result = priced(
        tmp_path, LAYER.replace("2_000_000", "3e6") + settings, large_losses=listed.assign(incurred=losses["size"])
    )
    assert result.value("xl.model.alpha", "motor") == pytest.approx(1 / 0.271087, abs=1e-5)
    assert result.value("xl.model.frequency", "motor") == pytest.approx(95 / 14)
    assert result.value("xl.burning_cost", None, "first") == pytest.approx(
        (losses["size"] - 3e6).clip(0, 5e6).sum() / 14
    )
    assert set(result.tables["xl_plots"]["plot"]) == {"qq", "hill", "mean_excess"}
    assert {"pricing.from_list", "pricing.no_exposure"} <= codes(result)


def book(late=False):
    """Each year from 2016 has 40 Pareto losses at the prices of 2026. If `late`, half are reserved a year after."""
    year = np.repeat(np.arange(2016, 2026), 40)
    cost = (1e6 * (1 + stream(1).pareto(2.5, len(year))) / 1.03 ** (2026 - year)).round(2)
    days, booked = [f"{y}-03-01" for y in year], year + late * (np.arange(len(year)) % 2)
    claims = pd.DataFrame({"claim_id": range(len(year)), "line": "motor", "accident_date": days, "report_date": days})
    moves = claims[["claim_id"]].assign(date=[f"{y}-06-01" for y in booked], paid=cost, case_reserve=0)
    premiums = pd.DataFrame({"line": "motor", "measure": "earned_premium", "origin": range(2016, 2026), "age": None})
    premiums["value"] = (1e9 / 1.03 ** (2026 - premiums["origin"])).round(2)
    return cost * 1.03 ** (2026 - year), {"claims": claims, "transactions": moves, "triangles": premiums}


def test_the_four_routes_agree_in_a_close(tmp_path):
    indexed, extracts = book()
    result = close(make_workspace(tmp_path, LAYER + "[reinsurance.pricing]\n", **extracts)).result
    found = {
        key: result.value(f"xl.{key}", None, "first") for key in ("burning_cost", "closed_form", "fft", "simulated")
    }
    assert found["burning_cost"] == pytest.approx(np.clip(indexed - 2e6, 0, 5e6).sum() / 10)
    assert result.value("xl.burning_cost_rate", None, "first") == pytest.approx(found["burning_cost"] / 1e9)
    assert result.value("xl.model.alpha", "motor") == pytest.approx(1 / np.log(indexed / 1e6).mean())
    assert found["fft"] == pytest.approx(found["closed_form"], rel=1e-7)
    assert found["simulated"] == pytest.approx(found["closed_form"], rel=0.005)
    sampling_error = result.value("xl.burning_cost_deviation", None, "first") * 1e9 / 10**0.5
    assert found["burning_cost"] == pytest.approx(found["closed_form"], abs=3 * sampling_error)


def test_immature_years_are_developed(tmp_path):
    extracts = book(late=True)[1]
    assert priced(tmp_path, LAYER, **extracts).value("xl.model.frequency", "motor") == pytest.approx(40)
    undeveloped = priced(tmp_path, LAYER + "[reinsurance.pricing]\ndevelop = false\n", **extracts)
    assert undeveloped.value("xl.model.frequency", "motor") == pytest.approx(38)


def test_years_that_lack_the_policies_in_force_are_no_experience(tmp_path):
    """A level book, but the extract starts in November 2019: 2020 shows two thirds of its premium."""
    starts = pd.date_range("2019-11-01", "2025-12-01", freq="MS")
    policies = pd.DataFrame({"policy_id": range(len(starts)), "line": "motor", "start_date": starts})
    policies = policies.assign(end_date=starts + pd.DateOffset(years=1, days=-1), written_premium=1e8)
    extracts = {name: rows for name, rows in book()[1].items() if name != "triangles"}
    result = priced(tmp_path, LAYER + "[reinsurance.pricing]\npremium_inflation = 0\n", policies=policies, **extracts)
    assert list(result.tables["xl_counts"]["year"]) == [2021, 2022, 2023, 2024, 2025]
    assert result.value("xl.model.frequency", "motor") == pytest.approx(40, rel=1e-3)
    assert "pricing.years_left_out" in codes(result)


@pytest.mark.parametrize(("threshold", "code"), [(4e6, "pricing.thin_data"), (2e7, "pricing.no_model")])
def test_thin_data_is_said(tmp_path, threshold, code):
    settings = LAYER.replace("2_000_000", "3e7") + f"[reinsurance.pricing.lines.motor]\nthreshold = {threshold}\n"
    result = priced(tmp_path, settings, **book()[1])
    assert code in codes(result)
    assert (result.value("xl.pure_premium", None, "first") is None) == (code == "pricing.no_model")


def test_parameters_for_a_misspelt_line_are_refused(tmp_path):
    with pytest.raises(SettingsError, match=r"lines\.motr: the data hold no line 'motr'"):
        priced(tmp_path, LAYER + MOTOR.replace("motor", "motr"), **book()[1])


def test_the_study_takes_its_expenses_from_the_gross_premium(tmp_path):
    result = priced(tmp_path, MOTOR.replace("3.9", "1e-9") + STUDY + "expense_ratio = 0.3\n")
    assert result.value("retention.mean", None, "7000000") == pytest.approx((1 - 0.3 - 0.6512) * 690_281_594)
