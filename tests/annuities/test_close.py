"""The annuity fund in a whole close."""

from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

from cloture.core.errors import SettingsError
from cloture.core.results import Result
from cloture.core.shock import Shock
from flows import checklist
from flows.subjects import annuities, life
from tests.support import COMPANY, attempt, close, codes, make_workspace

HEAD = "annuitant_id,relation,birth_date,annual_amount"
BARE = (
    f"{HEAD}\nV,victim,1985-11-03,1000\nS,Veuve,1965-08-17,2000\nO,orphan,2016-02-09,300\nA,ascendant,1966-04-21,500\n"
)
RESERVES = {"victim": 1000 * 19.85529, "spouse": 2000 * 13.20038, "orphan": 300 * 8.985173, "ascendant": 500 * 13.20038}
SHOCKS = [Shock("none"), Shock("revision", revision=0.03), Shock("old", mortality=0.8), Shock("cost", expense=0.1)]


@pytest.fixture(scope="module", autouse=True)
def only_annuities():
    """Other subjects are left out, and the shocks that solvency would ask for are kept in `shocked`."""
    seen = SimpleNamespace(shocked=None)

    def calculate(running):
        annuities.value(running)
        running.stop_on_errors()
        seen.shocked = annuities.revalue(running, SHOCKS, "test")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checklist, "calculate", calculate)
        yield seen


def message(result, code):
    return " ".join(finding.message.en for finding in result.findings if finding.code == code)


def test_four_columns_are_enough_and_nothing_personal_is_published(tmp_path):
    named = BARE.replace("0\n", "0,Zoubida\n").replace(HEAD, f"{HEAD},name")
    result = close(make_workspace(tmp_path, annuitants=named)).result
    for line in (None, "workers_comp"):
        assert result.by_segment("annuity.best_estimate", line) == approx(RESERVES, rel=1e-6)
        assert result.by_segment("annuity.statutory", line) == approx(
            {k: 1.03 * v for k, v in RESERVES.items()}, rel=1e-6
        )
        assert result.value("annuity.statutory", line) == approx(1.03 * sum(RESERVES.values()), rel=1e-6)
    assert result.value("annuity.security_margin_rate") == approx(0.03)
    assert result.value("annuity.lat_shortfall") == 0
    assert result.tables["annuity_factors"]["statutory_life"][0] == approx(26.30893, abs=5e-6)
    assert len(result.by_segment("annuity.scenario.best_estimate")) == 4
    assert {"annuities.no_curve", "annuities.statutory_mortality"} <= codes(result)
    assert [f.severity for f in result.findings if f.code == "annuities.accident_date_unknown"] == ["info"]
    assert "Mortality table PF60-64" in {rule.name for rule in result.rules}
    for path in (tmp_path / "published").rglob("*.*"):
        content = pd.read_parquet(path).to_csv() if path.suffix == ".parquet" else path.read_text("utf-8", "ignore")
        assert not any(secret in content for secret in ("Zoubida", "1985-11-03", "03/11/1985")), path


def test_a_young_widow_with_no_accident_date_is_level_and_her_step_is_quantified(tmp_path):
    rows = BARE + "W,spouse,1985-12-31,3000\n"
    result = close(make_workspace(tmp_path, annuitants=rows)).result
    level, lx = sum(RESERVES.values()) + 3000 * 19.85529, result.tables["annuity_factors"]["lx"]
    step = 2000 * lx[60] / lx[40] / 1.035**20 * (1 + 13.20038)
    assert result.value("annuity.best_estimate") == approx(level, rel=1e-6)
    assert result.value("annuity.statutory") == approx(1.03 * level, rel=1e-6)
    assert result.value("annuity.lat_shortfall") == 0
    assert f"would add {step:,.0f} " in message(result, "annuities.accident_date_unknown")
    result = close(make_workspace(tmp_path, "[annuities]\nassumed_accident_date = 2010-01-01", annuitants=rows)).result
    assert result.value("annuity.best_estimate") == approx(level + step, rel=1e-6)
    assert {"annuities.accident_date_assumed", "annuities.family_unknown"} <= codes(result)


def test_a_filler_claim_id_makes_no_family_and_a_later_accident_no_annuity(tmp_path):
    rows = "".join(f"W{number},spouse,1965-12-31,100,0,2010-01-01\n" for number in range(5))
    rows = f"{HEAD},claim_id,accident_date\n{rows}L,victim,1985-12-31,100,1,2026-01-10\n"
    result = close(make_workspace(tmp_path, annuitants=rows)).result
    assert result.value("annuity.best_estimate") == approx(500 * 13.20038, rel=1e-6)
    assert {"annuities.family_too_large", "annuities.starts_later"} <= codes(result)


def test_shocks_and_scenarios(tmp_path, only_annuities):
    settings = """
        [annuities.best_estimate]
        table = "TD 88-90"
        mortality = 0.625
        rate = 0.05
        expense_per_head = 10
        [[annuities.scenarios]]
        name = "printed"
        mortality = 0.5
        expense_per_head = 0
    """
    result = close(make_workspace(tmp_path, settings, annuitants=f"{HEAD}\nV,victim,1985-12-31,1000\n")).result
    assert result.value("annuity.scenario.best_estimate", None, "printed") == approx(16761.63, abs=0.005)
    flows = only_annuities.shocked.tables["_shocked_cash_flows"]
    value = (flows["amount"] / 1.05 ** flows["time"]).groupby(flows["shock"]).sum()
    assert value["none"] == approx(result.value("annuity.best_estimate"))
    assert value["old"] == approx(16761.63 + 10 * (1 + 16.76163) / 1.05, abs=0.01)
    assert (value["revision"] - value["none"]) / 0.03 + (value["cost"] - value["none"]) / 0.1 == approx(value["none"])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            "X1,victim,2026-01-02,5,,\nX2,cousin,1980-01-02,5,,\nX3,victim,1980-01-02,5,1979-01-01,\nX4,orphan,2020-01-02,5,,maybe",
            {"born_later": "X1", "unknown_relation": "X2", "ends_before_birth": "X3", "unknown_schooling": "X4"},
        ),
        ("X1,victim,1910-01-02,5,,", {"age_outside_table": "row 2, column birth_date, annuitant X1"}),
    ],
)
def test_an_impossible_record_is_refused_by_its_identifier(tmp_path, rows, expected):
    ending = attempt(make_workspace(tmp_path, annuitants=f"{HEAD},death_date,schooling\n{rows}\n"))
    assert ending.error.exit_status == 3
    assert "01-02" not in str(ending.error)
    for code, words in expected.items():
        assert words in message(ending.result, f"annuities.{code}")


def test_every_expectation_can_fail(tmp_path):
    rows = f"{HEAD},booked_reserve,salary,disability,end_age\nX9,victim,1980-01-02,-5,-1,-1,25,500\n"
    ending = attempt(make_workspace(tmp_path, annuitants=rows))
    names = "amount_not_negative amount_not_nil reserve_not_negative salary_not_negative"
    names += " disability_is_a_rate end_age_is_an_age"
    assert {f"annuitants.{name}" for name in names.split()} <= codes(ending.result)
    assert "X9" in message(ending.result, "annuitants.amount_not_negative")
    assert "1980" not in str(ending.error)


def test_the_workspaces_own_table_and_basis(tmp_path):
    make_workspace(tmp_path, annuitants=f"{HEAD}\nV,victim,2007-12-31,100\n")
    for name, text in {
        "mortality/short.csv": "age,lx\n18,100\n19,50\n20,25\n21,0",
        "annuities/basis.toml": "[[basis]]\neffective = 2020-01-01\n"
        'source = "Us"\ntable = "short"\nrate = 0\nloading = 0.1',
    }.items():
        (tmp_path / "rules" / name).parent.mkdir(parents=True)
        (tmp_path / "rules" / name).write_text(text)
    result = close(tmp_path).result
    assert result.value("annuity.statutory") == approx(75 * 1.1)
    assert "annuities.basis_not_confirmed" not in codes(result)
    make_workspace(tmp_path, annuitants=f"{HEAD}\nYoung,victim,2008-12-31,100\n")
    assert "annuitant Young: the age is outside table short" in str(attempt(tmp_path).error)


def test_a_prospective_table(tmp_path, monkeypatch):
    make_workspace(
        tmp_path,
        '[annuities.best_estimate]\ntable = "prospective"\nrate = 0',
        annuitants=f"{HEAD}\nV,victim,1956-12-31,1\n",
    )
    monkeypatch.setattr(life, "prospective_table", lambda running: None)
    with pytest.raises(SettingsError, match="no prospective table"):
        close(tmp_path)
    rates = pd.DataFrame({"age": [70, 70, 71, 71], "year": [2026, 2027] * 2, "q": [0.9, 0.25, 0.5, 0.5]})
    monkeypatch.setattr(life, "prospective_table", lambda running: Result(tables={"prospective_mortality": rates}))
    result = close(tmp_path).result
    lx = result.tables["annuity_factors"]["lx"]
    assert result.value("annuity.best_estimate") == approx(lx[70] / lx[69] * 1.75)
    assert "annuities.prospective_table" in codes(result)


def test_annuities_are_recomputed_and_reconciled_in_thousands(tmp_path):
    rows = f"""{HEAD},claim_id,accident_date,salary,disability,booked_reserve,schooling
right,victim,1985-12-31,35.018,1,2008-05-05,100,0.44,716.15,
wrong,victim,1985-12-31,44,2,2008-05-05,100,0.44,1,
slight,victim,1985-12-31,2,3,2020-05-05,50,0.08,40.9,
old,victim,1965-12-31,7,4,2001-05-05,10,0.8,95.17,
widow,spouse,1965-12-31,25,5,2012-05-05,50,,339.91,
child,orphan,2010-12-31,7.5,5,,50,,7.46,none
"""
    result = close(make_workspace(tmp_path, company=COMPANY + "amounts_in = 1000\n", annuitants=rows)).result
    checks = result.tables["annuity_benefit_checks"].set_index("annuitant_id")
    due = {"right": 97.27267 * 0.36, "wrong": 97.27267 * 0.36, "slight": 2, "widow": 25, "child": 7.5}
    assert checks["recomputed"].to_dict() == approx(due)
    for code, who in {
        "amount_differs": "wrong",
        "booked_differs": "wrong",
        "lump_sum_due": "slight",
        "not_recomputed": "old",
    }.items():
        assert f"1 ({who})" in message(result, f"annuities.{code}")
    assert "reduced disability rate (1 after 2015-01-21)" in message(result, "annuities.check_rules_not_confirmed")
    assert result.value("annuity.booked") == approx(1200.59)
    assert result.value("annuity.lat_shortfall") == approx(result.value("annuity.best_estimate") - 1200.59)
    assert "annuities.inadequate" in codes(result)


def test_claims_give_line_and_law_and_are_not_counted_twice(tmp_path):
    make_workspace(
        tmp_path,
        annuitants=f"{HEAD},claim_id,booked_reserve\nbefore,spouse,1985-12-31,300,1,6000\nafter,spouse,1985-12-31,300,2,\n"
        "stray,orphan,2000-01-01,1,,\n",
        claims="claim_id,line,accident_date,report_date\n1,AT,2014-06-01,2014-06-02\n2,Motor,2016-06-01,2016-06-02\n",
        transactions="claim_id,date,paid,case_reserve\n1,2015-01-01,10,9000\n2,2017-01-01,10,9000\n2,2018-01-01,9000,0\n",
        curve="maturity,zero_rate\n1,0.035\n30,0.035\n",
    )
    result = close(tmp_path).result
    lx = result.tables["annuity_factors"]["lx"]
    step = 200 * lx[60] / lx[40] / 1.035**20 * (1 + 13.20038)
    assert result.by_line("annuity.best_estimate") == approx(
        {"AT": 300 * 19.85529 + step, "Motor": 300 * 19.85529, "workers_comp": 0}, rel=1e-6
    )
    assert "1 (stray)" in message(result, "annuities.line_assumed")
    assert "1 (1)" in message(result, "annuities.counted_twice")
    assert (result.by_line("annuity.booked"), result.value("annuity.booked")) == ({"AT": 6000}, None)


def test_the_movement_and_the_deaths_of_a_year(tmp_path):
    stays, head = "stays,victim,1985-12-31,1000,,\n", f"{HEAD},death_date,end_date\n"
    others = "".join(f"{name},victim,1965-12-31,100,,\n" for name in ("dies", "ends", "lost", "revised", "older"))
    first = close(make_workspace(tmp_path, period="2024-12", annuitants=head + stays + others), "2024-12").result
    later = """dies,victim,1965-12-31,100,2025-03-14,
ends,victim,1965-12-31,100,,2025-12-31
revised,victim,1965-12-31,130,,
older,victim,1985-12-31,100,2026-01-05,
new,victim,2006-12-31,10,,
"""
    result = close(make_workspace(tmp_path, annuitants=head + stays + later)).result
    steps, at_60 = result.by_segment("annuity.movement"), 1.03 * 13.20038
    opening = first.value("annuity.statutory")
    expected = {
        "opening": opening,
        "basis": 0,
        "interest": 0.035 * opening,
        "annuities": -1500 * 1.03,
        **dict.fromkeys(("deaths", "exits", "unexplained_exits"), -100 * at_60),
        "new": 10 * 1.03 * 24.01619,
        "revisions": 30 * at_60,
        "corrections": 100 * (1.03 * 19.85529 - at_60),
        "closing": result.value("annuity.statutory"),
    }
    assert {name: steps[name] for name in expected} == approx(expected, rel=1e-6)
    q = result.tables["annuity_factors"]["qx"]
    assert steps["survival"] == approx(q[39] * 1030 * 20.85529 + q[59] * 515 * 14.20038, rel=1e-6)
    assert sum(steps.values()) == approx(2 * steps["closing"], rel=1e-12)
    assert "1 (lost)" in message(result, "annuities.unexplained_exits")
    m = q / (1 - q / 2)
    assert result.value("annuity.deaths.actual") == 1
    assert result.value("annuity.deaths.expected") == approx(2.2 * m[59] + 2 * m[39] + m[18])


def test_with_no_dates_of_death_those_gone_are_presumed_dead(tmp_path):
    november = close(make_workspace(tmp_path, period="2025-11", annuitants=BARE), "2025-11").result
    factors = november.tables["annuity_factors"]["statutory_life"]
    assert november.value("annuity.statutory", None, "victim") == approx(1000 * (factors[39] + 11 * factors[40]) / 12)
    rest = BARE.replace("V,victim,1985-11-03,1000\n", "")
    result = close(make_workspace(tmp_path, "[annuities.statutory]\nloading = 0", annuitants=rest)).result
    assert result.by_segment("annuity.deaths.actual") == {"victim": 1, "spouse": 0, "ascendant": 0}
    assert result.value("annuity.movement", None, "basis") == approx(
        november.value("annuity.statutory") * (1 / 1.03 - 1)
    )
    assert {"annuities.deaths_presumed", "annuities.deaths_unlike_table"} <= codes(result)


def test_another_countrys_fund_stays_level(tmp_path):
    rows = f"{HEAD},start_date\nS,spouse,1985-12-31,1,\nO,orphan,2000-12-31,1,\nL,victim,1980-01-01,1,2026-02-01\n"
    francs = COMPANY.replace("MAD", "XOF")
    result = close(make_workspace(tmp_path, '[annuities]\nbenefits = "own"', company=francs, annuitants=rows)).result
    assert "annuities.moroccan_basis" in codes(result)
    assert result.value("annuity.best_estimate") == approx(19.85529, abs=5e-6)
    assert {"annuities.no_survivor_rules", "annuities.past_end_age", "annuities.starts_later"} <= codes(result)


@pytest.mark.parametrize(("tolerance", "differs"), [(0.01, True), (0.03, False)])
def test_the_tolerance_and_the_risk_margin_are_shares(tmp_path, tolerance, differs):
    booked = round(1.02 * 1.03 * RESERVES["victim"], 2)
    rows = f"{HEAD},booked_reserve\nV,victim,1985-11-03,1000,{booked}\n"
    settings = f"[annuities]\nrelative_tolerance = {tolerance}\nbest_estimate.risk_margin_rate = 0.1\n"
    result = close(make_workspace(tmp_path, settings, annuitants=rows)).result
    assert ("annuities.booked_differs" in codes(result)) == differs
    assert result.value("annuity.lat_shortfall") == approx(1.1 * RESERVES["victim"] - booked, abs=0.02)
