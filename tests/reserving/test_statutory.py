from datetime import date

import pytest

import cloture
from cloture.packs.reserving import regime_in_force
from tests.triangles.cases import typed

PAID = typed("100,200,250 / 200,300 / 100")
BOOK = {"incurred": typed("?,?,260 / ?,400 / 300"), "reported_count": typed("10,20,20 / 30,36 / 20")}
OWN = b"""
[[cima]]
name = "Later"
source = "A circular"
status = "legal_text"
effective = 2026-01-01
methods = []
late_average = "simple"
cost_years = 5
loading = 0.08
"""


def test_morocco_retains_the_highest_total():
    table = cloture.statutory(PAID, "morocco", average_cost=25, **BOOK)
    assert table["case_basis"].tolist() == pytest.approx([10, 100, 200 + 8 * 25, 510])
    assert table["average_cost"].tolist() == pytest.approx([10, 100, 28 * 25 - 100, 710])
    assert table["payment_pattern"].tolist() == pytest.approx([10, 96, 190, 296])
    assert table["top_up"].tolist() == pytest.approx([0, 0, 200, 200])


def test_cima_averages_the_reporting_rates_and_adds_its_loading():
    table = cloture.statutory(PAID, "cima", average_cost=25, **BOOK)
    assert table.loc["total", "reserve"] == pytest.approx(1.05 * (310 + 20 * 0.6 * 25))


def test_the_average_cost_is_that_of_the_claims_closed_in_five_years():
    """The 2008 book's 217,136 for 24,017 claims, after 1,000 earlier ones that must not count."""
    book = {
        "incurred": typed("1,1,1,1,1,1 / 1,1,1,1,1 / 1,1,1,1 / 1,1,1 / 1,1 / 1"),
        "reported_count": typed("1,2,2,2,2,2 / 1,2,2,2,2 / 1,2,2,2 / 1,2,2 / 1,2 / 1"),
        "closed_count": typed("1000,?,?,?,?,14753 / 0,?,?,?,2320 / 0,?,?,4093 / 0,?,1368 / 0,2483 / 0"),
        "closed_cost": typed("99000,?,?,?,?,209819 / 0,?,?,?,29291 / 0,?,?,34732 / 0,?,13474 / 0,28820 / 0"),
    }
    assert round(cloture.statutory(book["incurred"], "morocco", **book).loc["total", "case_basis"], 3) == 9.041


@pytest.mark.parametrize(("given", "words"), [({}, "case reserves"), ({"incurred": BOOK["incurred"]}, "Late claims")])
def test_a_missing_input_is_never_taken_as_zero(given, words):
    with pytest.raises(cloture.DataError, match=words):
        cloture.statutory(PAID, "morocco", **given)


@pytest.mark.parametrize(("currency", "name"), [("MAD", "Morocco"), ("xof", "CIMA"), ("XAF", "CIMA"), ("EUR", None)])
def test_the_regime_follows_the_currency(currency, name):
    law = regime_in_force(None, currency, date(2025, 12, 31), {})
    assert (law and law[1].name.split(":")[0]) == name


def test_a_workspaces_rule_applies_from_its_date():
    loadings = [regime_in_force("cima", "", date(year, 12, 31), {"own.toml": OWN})[0].loading for year in (2025, 2026)]
    assert loadings == [0.05, 0.08]


@pytest.mark.parametrize(
    ("name", "own", "words"),
    [("france", b"", "morocco, cima"), ("cima", b"[[", "own.toml"), ("cima", OWN.replace(b"0.08", b"8"), "loading")],
)
def test_a_wrong_regime_is_refused(name, own, words):
    with pytest.raises(cloture.SettingsError, match=words):
        regime_in_force(name, "MAD", date(2025, 12, 31), {"own.toml": own})
