"""The whole standard formula on small companies, against plain arithmetic."""

from dataclasses import replace
from math import hypot, sqrt

import pandas as pd
import pytest

from cloture.core.errors import DataError, SettingsError
from cloture.core.results import Figure, Result
from cloture.curves.curve import Curve
from tests.solvency.builders import CASH, assessed, flows, given, line, tree
from tests.support import COMPANY, codes

V = 1 / 1.03
FIRE = line("fire", {1: 600, 2: 400})
BEST = 600 * V + 400 * V**2
REVIEW = '[solvency]\ncompare = ["solvency2_2027"]\n'


def ceded(name="fire", step=3.0, premium=0.0):
    owed = pd.DataFrame({"reinsurer": ["Re"], "credit_step": step, "line": name, "best_estimate": 300 * V})
    return Result(
        [Figure("ceded.premium", premium, name)], {"recoverables": owed, "ceded_cash_flows": flows(name, {1: 300})}
    )


def company(unit=1.0, **options):
    lines = [
        line("motor", {1: 900 * unit, 6: 500 * unit}, 700 * unit, 300 * unit),
        line("workers_comp", {3: 800 * unit}, 300 * unit),
    ]
    rows = [("equity", 900, ""), ("bond", 2500, 3), ("property", 400, ""), ("cash", 200, ""), ("liability", 100, "")]
    assets = "kind,market_value,duration,rating\n" + "\n".join(f"{k},{v * unit},{d},A" for k, v, d in rows)
    return assessed(*lines, assets=assets, **options)


def test_projected_risk_margin_and_own_funds():
    result = assessed(FIRE, settings=REVIEW)
    first, second = 0.33 * BEST, 0.33 * 400 * V  # 3σ of 10%, and 3% of operational risk
    margin = 0.06 * (first * V + second * V**2)
    assert result.value("risk_margin") == pytest.approx(margin)
    assert result.value("risk_margin", segment="solvency2_2027") == pytest.approx(
        0.0475 * (first * V + 0.96 * second * V**2)
    )
    assert result.value("own_funds") == pytest.approx(4_900 - BEST - margin)
    assert result.value("solvency_ratio") == pytest.approx(result.value("own_funds") / result.value("scr"))
    assert "solvency.rules_not_in_force" in codes(result)


def test_risk_margin_by_duration_is_the_formula_of_qis4():
    duration = (600 * V + 2 * 400 * V**2) / BEST * V
    result = assessed(FIRE, settings='[solvency]\nrisk_margin = "duration"\n')
    assert result.value("risk_margin") == pytest.approx(0.06 * (0.33 * BEST + duration * (3 * 0.1 + 0.03) * BEST))


def test_a_proxy_needs_a_rate():
    proxy = '[solvency]\nrisk_margin = "proxy"\n'
    with pytest.raises(SettingsError, match=r"solvency.lines.fire.*risk_margin_rate"):
        assessed(FIRE, settings=proxy)
    result = assessed(FIRE, settings=proxy + "lines.fire.risk_margin_rate = 0.05\n")
    assert result.value("risk_margin") == pytest.approx(0.05 * BEST)


def test_premium_provision_lapse_and_premium_risk():
    terms = "[solvency.lines.fire]\nloss_ratio = 0.6\nexpense_ratio = 0.1\ngrowth = 0.1\nfuture_premiums = 50\n"
    result = assessed(line("fire", {1: 600, 2: 400}, 1000, 500), settings=terms)
    provision = 300 * BEST / 1000 + 50 * V**0.5
    premium, reserve = 0.08 * 0.8 * 1150, 0.1 * BEST
    assert result.value("best_estimate.premiums") == pytest.approx(provision)
    assert tree(result)["non_life_lapse"] == pytest.approx(0.4 * (500 - provision))
    assert tree(result)["non_life_premium_reserve"] == pytest.approx(
        3 * sqrt(premium**2 + premium * reserve + reserve**2)
    )


def test_a_growing_book_earns_next_year_what_it_wrote_in_this_one():
    young = line("marine", {1: 0}, 1000, 500)
    young = Result([replace(f, value=500.0) if f.key == "premium.earned" else f for f in young.figures], young.tables)
    for growth, volume in ((0, 500 + 500), (0.2, 500 + 600), (-1, 500)):
        found = tree(assessed(young, settings=f"[solvency.lines.marine]\ngrowth = {growth}\n"))
        assert found["non_life_premium_reserve"] == pytest.approx(3 * 0.15 * volume)


def test_only_proportional_treaties_take_a_share_of_the_unearned_cover():
    treaties = pd.DataFrame({"line": "fire", "treaty": ["qs", "xl"], "kind": ["quota_share", "per_risk"]})
    premiums = [
        Figure("ceded.premium", amount, "fire", name) for name, amount in ((None, 300), ("qs", 200), ("xl", 100))
    ]
    result = assessed(
        line("fire", {1: 10}, 1000, 500),
        Result(premiums, {"ceded_treaties": treaties}),
        settings="[solvency.lines.fire]\nloss_ratio = 0.6\n",
    )
    sheet = result.tables["solvency_balance_sheet"].query("item == 'recoverables'").set_index("regime")["amount"]
    assert sheet.to_dict() == pytest.approx({"solvency2": 0.2 * 300 * V, "morocco": 0.2 * 500})
    assert result.tables["solvency_segments"]["premium_volume"].tolist() == pytest.approx([700])
    assert tree(result)["non_life_lapse"] == pytest.approx(0.4 * 0.8 * (500 - 300 * V))


def test_a_line_left_without_a_catastrophe_scenario_is_named():
    scenario = '[[solvency.catastrophes]]\nname = "x"\nline = "motor"\nloss = 9\nauthor = "a"\nreason = "r"\n'
    result = assessed(line("motor", {1: 1}, 100), line("fire", {1: 1}, 100), settings=scenario)
    assert [f.message.en[-7:] for f in result.findings if f.code == "solvency.lines_without_scenario"] == [": fire."]


def test_the_loss_ratio_is_that_of_the_last_three_years():
    origins = [f"{year}Q{quarter}" for year in range(2022, 2026) for quarter in range(1, 5)]
    starts = pd.date_range("2022-01-01", periods=16, freq="QS")
    cells = pd.DataFrame({"line": "fire", "measure": "earned_premium", "origin": origins, "origin_start": starts})
    reserves = pd.DataFrame({"line": "fire", "origin": origins, "ultimate": [900.0] * 4 + [50.0] * 8 + [80.0] * 4})
    history = Result(tables={"triangles": cells.assign(period=3, value=100.0), "reserves": reserves})
    result = assessed(line("fire", {1: 10}, 400, 200), history)
    assert result.value("best_estimate.premiums") == pytest.approx(0.6 * 200 * V)
    assert "solvency.no_loss_ratio" not in codes(result)


def test_the_review_grants_the_non_proportional_factor_only_with_cover():
    def charges(**options):
        result = assessed(line("fire", {1: 0}, 1000), settings=REVIEW, **options)
        return [tree(result, regime)["non_life_premium_reserve"] for regime in ("solvency2", "solvency2_2027")]

    assert charges() == pytest.approx([192, 240])
    assert charges(layered=["Fire"]) == pytest.approx([192, 192])


def test_regions_diversify_except_in_credit():
    for name, sigma, relief in (("fire", 0.1, 0.875), ("credit", 0.172, 1)):
        settings = f"[solvency.lines.{name}]\nregions = {{ north = 0.5, south = 0.5 }}\n"
        found = tree(assessed(line(name, {0: 1000}), settings=settings))
        assert found["non_life_premium_reserve"] == pytest.approx(3000 * sigma * relief)


def test_reinsurance_lowers_the_volume_and_adds_default_risk():
    result = assessed(FIRE, ceded(), assets="kind,market_value\nother,5000")
    owed = 300 * V
    loss = 0.5 * (owed + 0.5 * 0.3 * owed)
    assert tree(result)["non_life_premium_reserve"] == pytest.approx(0.3 * (BEST - owed))
    assert tree(result)["default_type1"] == pytest.approx(3 * loss * sqrt(0.0024 * 0.9976))
    written_down = 0.5 * 0.0024 / 0.9976 * V * owed
    assert result.value("own_funds") == pytest.approx(5000 + owed - written_down - BEST - result.value("risk_margin"))


def test_the_reinsurers_share_of_net_recoveries_lowers_own_funds():
    owed = pd.DataFrame({"reinsurer": ["Re"], "credit_step": 2.0, "line": "fire", "best_estimate": -40 * V})
    shared = Result(tables={"recoverables": owed, "ceded_cash_flows": flows("fire", {1: -40})})
    result = assessed(line("fire", {1: -100}), shared, assets="kind,market_value\nother,5000")
    assert result.value("own_funds") == pytest.approx(5000 + 60 * V)
    assert result.value("technical_provisions.net") == pytest.approx(result.value("best_estimate.net"))
    assert tree(result)["default_type1"] == 0


@pytest.mark.parametrize(
    ("terms", "probability", "loss"),
    [
        ("", 0.042, 0.575),
        ("solvency_ratio = 1.625", 0.00075, 0.575),
        ("equivalent = true\npledged = true", 0.005, 1.035),
        ("collateral = 1000", 0.042, 0),
    ],
)
def test_unrated_reinsurers(terms, probability, loss):
    result = assessed(FIRE, ceded(step=None), settings=f"[solvency.reinsurers.re]\n{terms}\n")
    row = result.tables["solvency_counterparties"].iloc[0]
    assert (row["probability"], row["loss_given_default"]) == pytest.approx((probability, loss * 300 * V))
    assert ("solvency.unrated_counterparties" in codes(result)) == (not terms)


def test_mcr_corridor_and_floor():
    small = assessed(
        line("motor", {1: 1000}),
        settings="[solvency]\nexchange_rates = { EUR = 10 }\n",
        company=COMPANY + "amounts_in = 1000\n",
    )
    assert small.value("mcr") == pytest.approx(40_000)
    assert {"solvency.mcr_floor", "solvency.mcr_not_covered"} <= codes(small)
    assert assessed(FIRE, company=COMPANY.replace("MAD", "XOF")).value("mcr") == pytest.approx(2.7e6 * 655.957)
    risky = assessed(FIRE, assets="kind,market_value\nfund,9000")
    assert risky.value("mcr.linear") == pytest.approx(0.094 * BEST)
    assert risky.value("mcr") == pytest.approx(0.25 * risky.value("scr"))


def test_what_is_not_calculated_is_listed_and_can_be_given():
    silent = assessed(FIRE)
    inputs = silent.tables["solvency_inputs"].query("regime == 'solvency2'").set_index("input")["value"]
    assert set(inputs.index[inputs.isna()]) == {"non_life_catastrophe", "loss_absorption", "mcr_floor"}
    assert any(f.code == "solvency.inputs_missing" and f.severity == "warning" for f in silent.findings)
    found = tree(assessed(FIRE, settings=given(non_life_catastrophe=100, loss_absorption=20)))
    assert found["non_life"] == pytest.approx(sqrt((0.3 * BEST) ** 2 + 100**2 + 0.5 * 0.3 * BEST * 100))
    assert found["scr"] == pytest.approx(found["basic"] + found["operational"] - 20)


def test_a_charge_can_be_given_for_one_regime():
    result = assessed(FIRE, settings=REVIEW + given(property=77) + 'regimes = ["solvency2_2027"]\n')
    assert (tree(result)["property"], tree(result, "solvency2_2027")["property"]) == (0, 77)


def test_a_charge_that_the_regime_has_no_place_for_is_flagged():
    result = assessed(FIRE, settings='[solvency]\nregime = "qis4"\n' + given(non_life_lapse=5))
    assert {"solvency.risk_outside_regime", "solvency.unverified_rules"} <= codes(result)


def test_qis4_catastrophe_is_a_root_sum_of_squares():
    result = assessed(line("motor", {1: 1}, 1000), line("fire", {1: 1}, 100), settings='[solvency]\nregime = "qis4"\n')
    assert tree(result, "qis4")["non_life_catastrophe"] == pytest.approx(hypot(150, 75))


def test_allocation_is_the_derivative_of_the_scr():
    def scr(motor):
        return assessed(line("motor", {0: motor}), line("workers_comp", {0: 700}), assets="kind,market_value\nother,1")

    result = scr(1000)
    assert result.value("scr.allocated", "motor") == pytest.approx(
        (scr(1000.01).value("scr") - result.value("scr")) * 1e5, rel=1e-4
    )
    assert sum(result.by_line("scr.allocated").values()) == pytest.approx(result.value("scr"))


def test_a_change_of_unit_scales_every_amount():
    settings = '[solvency]\ncompare = ["qis4", "solvency2_2027", "cima"]\n'
    one, thousand = company(settings=settings), company(1000.0, settings=settings)
    for small, large in zip(one.figures, thousand.figures, strict=True):
        assert large.value == pytest.approx(small.value * (1 if small.key.endswith("ratio") else 1000))


def test_a_sensitivity_equals_a_close_on_the_changed_data():
    assets = CASH + "\nequity,{},0,X,"
    cases = (
        assessed(FIRE, assets=assets.format(800)).tables["solvency_sensitivities"].set_index("case")["solvency_ratio"]
    )
    assert cases["equities_down"] == pytest.approx(assessed(FIRE, assets=assets.format(600)).value("solvency_ratio"))
    worse = assessed(line("fire", {1: 660, 2: 440}), assets=assets.format(800))
    assert cases["claims_up"] == pytest.approx(worse.value("solvency_ratio"))


def test_a_rate_sensitivity_equals_a_close_on_the_moved_curve():
    assets = "kind,nominal,coupon_rate,maturity_date,spread\nbond,3000,0.04,2033-06-30,0.01"
    cases = assessed(FIRE, assets=assets).tables["solvency_sensitivities"].set_index("case")["solvency_ratio"]
    assert cases["rates_up"] == pytest.approx(
        assessed(FIRE, assets=assets, curve=Curve.flat(0.04)).value("solvency_ratio")
    )


def test_missing_premiums_and_assumed_segments_are_flagged():
    bare = Result([f for f in line("auto", {1: 100}).figures if "premium" not in f.key], line("auto", {1: 100}).tables)
    assert {"solvency.no_premiums", "solvency.segment_assumed"} <= codes(assessed(bare))
    assert "solvency.no_unearned_premium" in codes(assessed(bare, settings="[solvency.lines.auto]\npremium = 50\n"))


def test_net_recoveries_give_no_reserve_risk():
    result = assessed(line("fire", {1: -100}))
    assert tree(result)["non_life_premium_reserve"] == 0
    assert "solvency.negative_reserves" in codes(result)


def test_claims_with_no_best_estimate_are_refused():
    with pytest.raises(DataError, match=r"fire has claims but no best_estimate\.claims"):
        assessed(FIRE.select("paid", "reserve.selected"))


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("boats", "", "the line 'boats' is in no segment of Solvency II"),
        ("fire", '[solvency.lines.fire]\nsegment = "feu"\n', "'feu', which is no segment.*motor_liability"),
        ("fire", "[solvency.lines.motor]\ngrowth = 0.1\n", "hold no line 'motor'"),
        ("fire", "[solvency.reinsurers.Nobody]\npledged = true\n", "no reinsurer 'Nobody'"),
        ("fire", "[solvency.lines.fire]\nregions = { a = 0.5 }\n", "add up to 0.5"),
        ("fire", '[solvency]\nregime = "sbr"\n', "no regime 'sbr'"),
        ("fire", "[solvency]\nsymmetric_adjustment = 0\nequity_index_ratio = 1\n", "not both"),
        ("fire", given(weather=1), "use one of: interest"),
        ("fire", given(spread=1) * 2, "spread is given twice"),
        ("fire", given(spread=1) + 'regimes = ["qis4"]\n', "'qis4' is not among"),
        ("fire", given(spread=1) + 'regimes = ["morocco"]\n', "'morocco' is not among.*Use: solvency2\\."),
        ("fire", given(loss_absorption=1e9), "would cancel the whole SCR"),
    ],
)
def test_wrong_settings(name, settings, message):
    with pytest.raises(SettingsError, match=message):
        assessed(line(name, {1: 100}), settings=settings)
