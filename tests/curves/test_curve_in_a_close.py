import pandas as pd
import pytest

from cloture.core.errors import DataError
from cloture.core.period import Period
from cloture.core.results import Result
from cloture.intake.extracts.curve import CURVE
from cloture.settings.valuation import CurveSettings
from cloture.steps.curve import build
from cloture.store.site import Site
from tests.support import attempt, close, codes, make_workspace

TRIANGLES = "line,measure,origin,age,value\nfire,paid,{0},{2},100\nfire,paid,{0},{3},150\nfire,paid,{1},{2},120\n"


def workspace(root, curve, settings="", period="2025-12"):
    year, month = map(int, period.split("-"))
    extracts = {"triangles": TRIANGLES.format(year - 1, year, month, month + 12)} | ({"curve": curve} if curve else {})
    return make_workspace(root, settings, period, **extracts)


def test_bank_al_maghribs_export_is_read_as_it_is_published(shared, tmp_path):
    export = (shared / "data/curves/bam_taux_tresor_2023-08.csv").read_text(encoding="utf-8")
    result = close(workspace(tmp_path, export, period="2023-08"), "2023-08").result
    # One year lies between the quotes at 208 days (3.08%, money market) and 449 days (3.38%).
    short = (1 + 0.0308 * 208 / 360) ** (365 / 208) - 1
    assert result.value("curve.zero_rate", None, "1") == pytest.approx(short + (0.0338 - short) * 157 / 241)
    assert result.tables["curve"]["maturity"].max() == 27
    assert not {code for code in codes(result) if code.startswith("curve.")}
    assert any("Treasury" in rule.name for rule in result.rules)


def test_each_expectation_on_the_curve_can_fail(tmp_path):
    ending = attempt(workspace(tmp_path, "maturity,zero_rate,par_rate,treasury_rate\n365,3.5,3.5,3.5\n"))
    checks = ("zero_rate_is_decimal", "par_rate_is_decimal", "treasury_rate_is_decimal", "maturity_in_years")
    assert ending.status == "refused"
    assert {f"curve.{check}" for check in checks} <= codes(ending.result)


def built(root, previous=None, settings=None, **columns):
    site, quotes = Site(root), pd.DataFrame(columns).reindex(columns=[column.name for column in CURVE.columns])
    quotes = quotes.astype({"value_date": "datetime64[s]"}).assign(_file="curve.csv", _row=quotes.index + 2)
    quotes.to_parquet(root / "quotes.parquet")
    snapshot = site.keep_snapshot("curve", root / "quotes.parquet", len(quotes))
    return build(site, snapshot, CurveSettings(**settings or {}), Period(2025, 12), previous or Result())


def test_a_rate_above_the_highest_is_refused_until_that_is_raised(tmp_path):
    quotes = {"maturity": [1, 2], "zero_rate": [0.2, 0.3]}
    with pytest.raises(DataError, match=r"curve.csv, row 3, zero_rate \(0.3\)"):
        built(tmp_path, **quotes)
    assert built(tmp_path, settings={"highest_rate": 0.4}, **quotes).value("curve.zero_rate", None, "2") == 0.3


def test_a_later_curve_is_refused_but_for_a_settlement_delay(tmp_path):
    assert codes(built(tmp_path, maturity=[1], zero_rate=[0.03], value_date=["2026-01-05"])) == {"curve.settles_later"}
    with pytest.raises(DataError, match="after the valuation date"):
        built(tmp_path, maturity=[1], zero_rate=[0.03], value_date=["2026-01-31"])


def test_a_doubtful_curve_gives_findings(tmp_path):
    quotes = {"maturity": [12, 24], "zero_rate": [3e-4, 9e-4], "par_rate": [3e-4, 4e-4], "value_date": "2025-06-30"}
    expected = {"stale", "tiny_rates", "starts_late", "zero_and_par_disagree", "unchanged"}
    assert codes(built(tmp_path, built(tmp_path, **quotes), **quotes)) == {f"curve.{code}" for code in expected}


def test_a_flat_rate_replaces_the_extract_and_says_so(tmp_path):
    result = built(tmp_path, settings={"flat_rate": 0.04}, maturity=[1], zero_rate=[0.01])
    assert set(result.tables["curve"]["zero_rate"]) == {0.04}
    assert [(finding.code, finding.severity) for finding in result.findings] == [("curve.flat", "warning")]


def test_with_no_curve_nothing_is_discounted(tmp_path):
    result = close(workspace(tmp_path, None, "[valuation]\nclaims_handling = 0.05\n")).result
    assert result.value("best_estimate.claims") is None
    assert result.value("lat.surplus") is None
    assert result.value("claims_handling") == pytest.approx(3)
