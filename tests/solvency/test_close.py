"""Solvency within a whole close."""

import json
import re

import pytest

from cloture.core.results import Figure, Result, merge
from cloture.resources import resource
from cloture.simulate.demo import write_demo
from flows.subjects import life
from tests.solvency.builders import fund, tree
from tests.support import attempt, close, codes, make_workspace

TRIANGLES = """line,measure,origin,age,value
fire,paid,2023,12,100
fire,paid,2023,24,150
fire,paid,2023,36,150
fire,paid,2024,12,200
fire,paid,2024,24,300
fire,paid,2025,12,400
"""
ASSETS = "asset_id,kind,issuer,market_value,currency\nI1,Immeuble,Siège,1000,DH\nD1,Dette,,100,\n"
CURVE = "maturity,zero_rate\n1,0.03\n30,0.03\n"


def test_without_assets_solvency_is_skipped(tmp_path):
    ending = close(make_workspace(tmp_path, triangles=TRIANGLES, curve=CURVE))
    assert ending.result.value("scr") is None
    assert "There is no assets extract" in next(tmp_path.glob("published/*/*/report.html")).read_text(encoding="utf-8")


def test_without_a_curve_only_the_margin_is_measured(tmp_path):
    settings = "[valuation]\nclaims_handling = 0.05\n"
    result = close(make_workspace(tmp_path, settings, triangles=TRIANGLES, assets=ASSETS)).result
    assert result.value("scr") is None
    assert result.value("own_funds", segment="morocco") == pytest.approx(900 - 200 * 1.05)
    assert "solvency.no_curve" in codes(result)


def test_the_manuals_own_pack_leads_a_close_with_a_pension_fund(tmp_path, monkeypatch):
    def project(shock):
        return {0: 500 * shock.mass_lapse, 1: 412 * (1 - shock.mass_lapse)}

    valuation, shocked = fund("life", "pension", project, 500)
    figures = Result([Figure("life.capital_at_risk", 0.0)])
    monkeypatch.setattr(life, "value", lambda run: run.results.update(life=merge([valuation, figures])))
    monkeypatch.setattr(life, "revalue", lambda run, shocks, label: shocked["life"])
    manual = (resource("data").parent / "docs" / "solvency-packs.md").read_text(encoding="utf-8")
    (tmp_path / "rules" / "solvency").mkdir(parents=True)
    (tmp_path / "rules" / "solvency" / "sbr_2026.toml").write_text(re.search(r"(?s)```toml rules\n(.*?)```", manual)[1])
    assets = ASSETS + "A1,Action,Ciments,50,MAD\n"
    result = close(
        make_workspace(tmp_path, '[solvency]\nregime = "sbr"\n', triangles=TRIANGLES, curve=CURVE, assets=assets)
    ).result
    found = tree(result, "sbr")
    assert (found["equity"], found["property"], found["currency"], found["life"]) == pytest.approx((15, 250, 0, 40))
    assert found["non_life"] == pytest.approx(0.3 * result.value("best_estimate.claims"))
    assert result.value("scr") == result.value("scr", segment="sbr") == found["scr"]


@pytest.mark.parametrize(("last_year", "sigma"), [(2024, 0.08), (2025, 0.8 * 0.08)])
def test_an_expired_layer_earns_no_non_proportional_factor(tmp_path, last_year, sigma):
    settings = (
        '[solvency]\nregime = "solvency2_2027"\n[[reinsurance.layers]]\nname = "first"\nlines = ["fire"]\n'
        f"retention = 5000\nlimit = 5000\nlast_year = {last_year}\n"
    )
    result = close(make_workspace(tmp_path, settings, triangles=TRIANGLES, curve=CURVE, assets=ASSETS)).result
    assert result.tables["solvency_segments"]["premium_sigma"].tolist() == pytest.approx([sigma])


def test_every_expectation_can_fail(tmp_path):
    header = "asset_id,kind,market_value,book_value,nominal,coupon_rate,spread,duration,coupons_per_year\n"
    result = attempt(
        make_workspace(tmp_path, triangles=TRIANGLES, assets=header + "B,bond,-1,-1,-1,3.5,120,900,0\n")
    ).result
    suite = json.loads(resource("expectations", "assets.json").read_text(encoding="utf-8"))
    assert {entry["meta"]["check"] for entry in suite["expectations"]} <= codes(result)


def test_the_demo_insurer_is_plausible_and_ties_to_the_close(tmp_path):
    write_demo(tmp_path, scale=0.02)
    result = close(tmp_path).result
    ratios = result.by_segment("solvency_ratio")
    assert all(1.2 < ratios[regime] < 3 for regime in ("solvency2", "solvency2_2027", "qis4"))
    assert all(1.5 < ratios[regime] < 7 for regime in ("morocco", "cima"))
    assert 0.02 < result.value("risk_margin") / result.value("best_estimate.net") < 0.15
    assert result.value("risk_margin", segment="solvency2_2027") < result.value("risk_margin")
    sheet = result.tables["solvency_balance_sheet"].query("regime == 'solvency2'").set_index("item")["amount"]
    assert sheet["claims"] == pytest.approx(result.value("best_estimate.claims"))
    assert sheet["annuities"] == pytest.approx(result.value("annuity.best_estimate"))
    assert sheet["recoverables"] >= result.value("ceded.claims_best_estimate") > 0
    assert sum(result.by_line("scr.allocated").values()) == pytest.approx(result.value("scr"))
    assert tree(result)["annuity_longevity"] > 0
