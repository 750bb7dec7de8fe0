import tomllib

import numpy as np
import pandas as pd
import pytest

import cloture
from cloture.settings.closing import parse_settings
from cloture.settings.reserving import ReservingSettings
from cloture.steps.reserving.standalone import reserve_table
from tests.support import COMPANY, codes
from tests.triangles.cases import A, as_extract, typed

THREE = as_extract(typed("100,200,250 / 200,300 / 100"))
PREMIUM = pd.DataFrame({"line": "motor", "measure": "earned_premium", "origin": ["2021", "2022"], "value": 500.0})


def entry(action, text, line="motor"):
    return f'[[reserving.judgement]]\nline = "{line}"\naction = "{action}"\n{text}\nauthor = "A"\nreason = "R"\n'


def reserved(settings, *extracts, period="2022-12"):
    table = pd.concat(extracts or [THREE, PREMIUM]).assign(period=12)
    given = tomllib.loads(settings).get("reserving", {})
    return reserve_table(table, ReservingSettings(**{"draws": 2000} | given), 1, period)


def test_with_no_judgement_the_selection_is_the_paid_chain_ladder():
    result = reserved("")
    assert result.value("reserve.selected") == result.value("reserve.chain_ladder") == pytest.approx(75 + 325 / 3)
    assert result.value("judgement.effect") is None


def test_each_effect_is_measured_after_those_before_it():
    result = reserved(
        '[reserving]\naverage = "simple"\nexpected_loss_ratio = 0.6\n'
        + entry("exclude", "origin = 2021\nage = 12")
        + entry("factor", "age = 24\nfactor = 1.5")
        + entry("tail", "factor = 1.1")
        + entry("method", 'origins = [2022]\nmethod = "expected_loss_ratio"')
        + entry("ultimate", "origin = 2021\nultimate = 400")
    )
    stages = [75 + 325 / 3, 75 + 118.75, 75 + 150, 150 + 200, 25 + 195 + 230, 25 + 195 + 200, 25 + 100 + 200]
    assert list(result.by_segment("judgement.effect", "motor").values()) == pytest.approx(np.diff(stages))
    assert result.value("judgement.effect") == pytest.approx(stages[-1] - stages[0])
    assert result.value("reserve.selected") == pytest.approx(325)
    assert result.value("reserve.chain_ladder") == pytest.approx(1.1 * (250 + 375 + 625 / 3) - 650)
    assert result.tables["future_payments"]["amount"].sum() == pytest.approx(325)


def test_the_draws_follow_the_selected_reserve():
    plain = reserved("", as_extract(typed(A)))
    moved = reserved(entry("ultimate", "origin = 2020\nultimate = 270"), as_extract(typed(A)))
    assert moved.value("bootstrap.mean") == pytest.approx(plain.value("bootstrap.mean") + 100)
    oldest = moved.tables["future_payments"].query("origin == '2020'")
    assert oldest[["start", "end", "amount"]].to_numpy().tolist() == [[0, 12, 50], [12, 24, 50]]
    assert "reserving.paid_evenly" in codes(moved)


def test_a_judgement_for_another_close_is_left_alone():
    settings = entry("factor", 'age = 11\nfactor = 3\nperiod = "2022-11"')
    assert reserved(settings).value("reserve.selected") == reserved("").value("reserve.selected")
    assert "reserving.judgement_not_due" in codes(reserved(settings))


def test_a_line_with_no_paid_triangle_is_not_dropped_in_silence():
    result = reserved("", THREE, as_extract(typed(A), "fire", "incurred"))
    assert list(result.by_line("reserve.selected")) == ["motor"]
    assert "reserving.no_paid_triangle" in codes(result)


def test_a_method_that_cannot_apply_is_a_finding_unless_it_is_selected():
    result = reserved("")
    assert result.value("reserve.cape_cod", "motor", "2022") is not None
    assert result.value("reserve.cape_cod", "motor") is None
    assert "reserving.not_applicable" in codes(result)
    with pytest.raises(cloture.DataError, match=r"motor.*Cape Cod, cannot apply.*2020"):
        reserved(entry("method", 'method = "cape_cod"'))


def test_a_selected_factor_fills_a_gap_that_the_plain_chain_ladder_cannot():
    result = reserved(entry("factor", "age = 24\nfactor = 1.1"), as_extract(typed("100,?,160 / 100,150 / 80")))
    assert result.value("reserve.selected") == pytest.approx(15 + 52)
    assert result.value("reserve.chain_ladder") is None
    assert "reserving.effect_unknown" in codes(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (entry("factor", "age = 11\nfactor = 2"), "ages at this valuation are 12, 24, 36"),
        (entry("exclude", "origin = 2022"), "no link ratio matches"),
        (entry("ultimate", "origin = 1999\nultimate = 1"), "no origin '1999'"),
        (entry("tail", 'factor = 1.1\nmeasure = "incurred"'), "no incurred triangle"),
        (entry("tail", "factor = 1.1") + entry("factor", "age = 36\nfactor = 1.1"), "Keep one"),
        (entry("tail", "factor = 1.1", line="fire"), "no line 'fire'"),
        ("[reserving.lines.fire]\nwindow = 2", "no line 'fire'"),
    ],
)
def test_a_judgement_that_finds_no_place_is_refused(settings, words):
    with pytest.raises(cloture.SettingsError, match=words):
        reserved(settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (entry("tail", "factor = 1.1").replace('author = "A"\n', ""), "author"),
        (entry("tail", "factor = 1.1").replace('"R"', '" "'), "reason"),
        (entry("tail", ""), "give a factor"),
        (entry("tail", "factor = 1.1\noldest = 2"), "oldest does not go"),
        (entry("method", "weights = { cape_cod = 0.5, chain_ladder = 0.4 }"), "add up to 0.9"),
        (entry("guess", ""), "'exclude', 'factor', 'tail'"),
        ("[reserving]\nbooked = 1", "unknown setting"),
    ],
)
def test_an_incomplete_judgement_is_refused(settings, words):
    with pytest.raises(cloture.SettingsError, match=words):
        parse_settings(COMPANY + settings)


def test_a_lines_options_come_over_the_companys():
    text = '[reserving]\nwindow = 3\ntrim = true\n[reserving.lines.Motor]\nwindow = 5\nbooked = { "2025-12" = 7 }'
    settings = parse_settings(COMPANY + text).reserving
    motor = settings.of_line("motor", "2025-12")
    assert (motor.window, motor.trim, motor.booked) == (5, True, 7)
    assert (settings.of_line("fire").window, settings.of_line("motor", "2026-01").booked) == (3, None)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_lines_add_up_under_their_correlation(correlation):
    pair = f'[reserving]\ndraws = 10000\ncorrelations = [{{ lines = ["fire", "motor"], correlation = {correlation} }}]'
    result = reserved(pair, as_extract(typed(A)), as_extract(typed(A), "fire"))
    together = np.sqrt(2 + 2 * correlation)
    assert result.value("mack.se") == pytest.approx(13.5756 * together, abs=1e-4)
    assert result.value("bootstrap.sd") == pytest.approx(result.value("bootstrap.sd", "fire") * together, rel=0.03)
    draws = (
        result.tables["_reserve_draws"].fillna({"line": "all"}).pivot(index="draw", columns="line", values="reserve")
    )
    assert np.allclose(draws["all"], draws["fire"] + draws["motor"])


def test_a_line_with_no_bootstrap_enters_the_total_as_it_is_and_says_so():
    result = reserved("", as_extract(typed(A)), as_extract(typed("100,150 / 100", first=2022), "fire"))
    assert result.value("bootstrap.mean") == pytest.approx(result.value("bootstrap.mean", "motor") + 50)
    assert result.value("mack.se") is None
    assert "reserving.line_not_simulated" in codes(result)


@pytest.mark.parametrize(("booked", "surplus"), [(120, 15), (104.6, 0), (100, -5)])
def test_the_booked_reserve_is_certified_against_the_statutory_one(booked, surplus):
    settings = f'[reserving.lines.motor]\nregime = "cima"\nlate_claims_included = true\nbooked = {booked}'
    result = reserved(settings, THREE, as_extract(typed("?,?,250 / ?,320 / 180"), measure="incurred"))
    assert result.value("statutory.surplus") == pytest.approx(surplus)
    assert ("reserving.booked_short" in codes(result)) == (surplus < 0)


def test_a_judgement_that_the_selection_does_not_read_is_named():
    tail = entry("tail", "factor = 1.1")
    result = reserved(tail + entry("method", 'method = "case"'), THREE, THREE.assign(measure="incurred", value=400))
    (idle,) = (finding for finding in result.findings if finding.code == "reserving.judgement_idle")
    assert "tail set to 1.1" in idle.message.en
    assert "reserving.judgement_idle" not in codes(reserved(tail))


def test_a_booked_reserve_given_for_other_periods_only_is_queried():
    settings = '[reserving.lines.motor]\nbooked = { "2022-11" = 200 }'
    assert "reserving.booked_not_given" in codes(reserved(settings))
    assert "reserving.booked_not_given" not in codes(reserved(settings, period="2022-11"))
