from datetime import date
from math import hypot

import pytest

from cloture.core.errors import SettingsError
from cloture.packs.solvency import load_regime
from cloture.solvency.regime import all_rows
from tests.solvency.builders import S2, S2027, assessed, line, tree

HEAD = 'regime = "sbr"\nextends = "solvency2_2020"\ntitle_en = "Draft"\ntitle_fr = "Projet"\n'
SOURCE = 'source = "A draft"\nstatus = "unverified"\n'
EQUITY = f'[correlations.equity]\n{SOURCE}risks = ["equity_type1", "equity_type2"]\n'


def own(text):
    return {"rules/solvency/sbr.toml": text.encode()}


@pytest.mark.parametrize(
    ("day", "pack"),
    [
        ("2010-12-31", "2016"),
        ("2019-12-31", "2016"),
        ("2020-01-31", "2020"),
        ("2027-01-29", "2020"),
        ("2027-01-30", "2027"),
    ],
)
def test_the_valuation_date_picks_the_pack(day, pack):
    assert load_regime("solvency2", date.fromisoformat(day)).pack == f"solvency2_{pack}"


def test_an_amendment_keeps_what_it_does_not_change_with_its_source():
    first = load_regime("solvency2_2016", date(2030, 1, 31))
    assert [all_rows(r.segments)["credit"].premium for r in (first, S2, S2027)] == [0.12, 0.19, 0.19]
    assert [all_rows(r.segments)["workers_comp"].premium for r in (first, S2)] == [0.08, 0.096]
    assert [all_rows(r.mcr_factors)["workers_comp"].premiums for r in (S2, S2027)] == [0.075, 0.09]
    assert (S2027.symmetric_adjustment.limit, S2027.symmetric_adjustment.weight) == (0.13, 0.5)
    assert [rule.effective for rule in S2027.symmetric_adjustment.rules] == ["2016-01-01", "2027-01-30"]
    assert [rule.effective for rule in S2027.cost_of_capital.rules] == ["2027-01-30"]


def test_a_run_lists_only_the_rules_that_it_read():
    def read(name):
        result = assessed(line(name, {1: 100}, 50), settings='[solvency]\nregime = "qis4"\ncompare = []\n')
        return {rule.name: rule.status for rule in result.rules}

    assert read("workers_comp")["QIS4: segments.workers_comp"] == "study"
    assert "QIS4: segments.other" not in read("workers_comp")
    assert read("fire")["QIS4: segments.other"] == "unverified"


def test_a_workspaces_pack_can_change_rates_and_the_tree():
    pack = f"""{HEAD}remove = ["lapse"]
[property_fall]\n{SOURCE}rate = 0.15
[correlations.market]\n{SOURCE}risks = ["equity", "property"]\nmatrix = [[1, 0], [0, 1]]
[correlations.basic]\n{SOURCE}risks = ["market", "default", "life", "health", "non_life", "concentration"]
matrix = {[[int(i == j) for j in range(6)] for i in range(6)]}
"""
    result = assessed(assets="kind,market_value\nproperty,1000", settings='[solvency]\nregime = "sbr"\n', own=own(pack))
    assert tree(result, "sbr")["basic"] == pytest.approx(hypot(150, 0.12 * 900))
    assert load_regime("sbr", date(2025, 12, 31), own(pack)).lapse is None
    assert any("Draft" in f.message.en and "property_fall" in f.message.en for f in result.findings)


def test_a_row_in_a_new_table_replaces_the_old_row_and_its_source():
    pack = HEAD + f"[segments.mine]\n{SOURCE}rows.fire = {{ premium = 0, reserve = 0.2 }}\n"
    result = assessed(line("fire", {0: 100}), settings='[solvency]\nregime = "sbr"\n', own=own(pack))
    assert tree(result, "sbr")["non_life_premium_reserve"] == pytest.approx(60)
    assert [rule.name for rule in result.rules if ": segments." in rule.name] == ["Draft: segments.mine"]


def test_a_workspaces_pack_can_amend_a_shipped_regime_from_a_date():
    pack = HEAD.replace('"sbr"', '"solvency2"') + f"effective = 2025-06-30\n[currency]\n{SOURCE}rate = 0.3\n"
    assert [load_regime("solvency2", date(2025, month, 30), own(pack)).currency.rate for month in (4, 6)] == [0.25, 0.3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EQUITY + "matrix = [[1, 0.5], [0.4, 1]]", "equity_type1 with equity_type2 is 0.5: it must equal"),
        (EQUITY + "matrix = [[1, 1.5], [1.5, 1]]", "between -1 and 1"),
        (EQUITY + "matrix = [[0.9, 0], [0, 1]]", "it must be 1"),
        (EQUITY + "matrix = [[1, 0], [0]]", "2 rows of 2 values"),
        (f"[correlations.non_life]\n{SOURCE}matrix = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]", "semi-definite"),
        (f'[correlations.equity]\n{SOURCE}risks = ["shares"]\nmatrix = [[1]]', "'shares' is neither"),
        (f'[correlations.equity]\n{SOURCE}risks = ["market"]\nmatrix = [[1]]', "aggregated twice"),
        (f'[correlations.mine]\n{SOURCE}risks = ["mine"]\nmatrix = [[1]]', "does not lead to"),
        (f"[segments.mine]\n{SOURCE}rows.boats = {{ premium = 0.1, reserve = 0.1 }}", "segment 'boats' must be in"),
        (f"[property_fall]\n{SOURCE}rate = 25", r"property_fall.rate: .*\(it is 25\)"),
        (f"[property_fall]\n{SOURCE}rat = 0.2", "property_fall.rat: unknown parameter"),
        (f"[rates_up]\n{SOURCE}relative = [[2, 0.5], [1, 0.6]]", "rise from row to row"),
        (f"[pegs.mine]\n{SOURCE}rows.MAD_EUR = 0.1", "alphabetical order"),
        ("[property_fall]\nrate = 0.2", "needs a source, and a status"),
        ('effective = "2026"', "Write a date"),
        ('remove = ["nothing"]', "removes 'nothing'"),
        ("[property_fall", "not valid TOML"),
    ],
)
def test_a_wrong_pack_is_named_with_its_fault(text, message):
    with pytest.raises(SettingsError, match=rf"(?s)rules/solvency/sbr.toml.*{message}"):
        load_regime("sbr", date(2025, 12, 31), own(HEAD + text))


def test_a_pack_cannot_extend_itself_or_take_a_shipped_name():
    with pytest.raises(SettingsError, match="cannot extend 'sbr'"):
        load_regime("sbr", date(2025, 12, 31), own(HEAD.replace("solvency2_2020", "sbr")))
    with pytest.raises(SettingsError, match="already a pack named 'qis4'"):
        load_regime("qis4", date(2025, 12, 31), {"rules/solvency/qis4.toml": HEAD.encode()})
