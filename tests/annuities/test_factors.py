"""Life tables and annuity factors, against printed values and direct sums."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from cloture.annuities.factors import Commutation, Payments, StatutoryBasis, annuity_certain
from cloture.annuities.mortality import LifeTable, ProspectiveTable, scale_rates
from cloture.annuities.portfolio import birth_year_end
from cloture.core.errors import SettingsError
from cloture.packs.mortality import life_table, table_findings
from cloture.store.site import Site

PF = life_table("PF 60-64")
COLUMNS = Commutation(PF, 0.035)


def test_life_annuities_are_the_printed_ones():
    printed = [25.54265, 25.16290, 24.01619, 19.85529, 13.20038]
    assert COLUMNS.annuity([0, 10, 19, 40, 60]) == approx(printed, abs=5e-6)
    assert StatutoryBasis(COLUMNS, 0.03).factor(0) == approx(26.30893, abs=5e-6)


def test_temporary_and_deferred_annuities_are_the_printed_ones():
    assert COLUMNS.annuity(0, term=2) == approx(1.862711, abs=5e-7)
    assert COLUMNS.annuity(0, term=5, deferred=3) == approx(3.979498, abs=5e-7)
    assert COLUMNS.annuity(0, 5, 2, Payments(1, "advance")) == approx(4.267250, abs=5e-7)
    assert StatutoryBasis(COLUMNS).factor(10, end_age=21) == approx(8.985173, abs=5e-7)


def test_the_study_defers_its_five_year_annuity_by_four():
    assert COLUMNS.annuity(0, deferred=5) == approx(21.12197, abs=5e-6)
    assert COLUMNS.annuity(0, deferred=4) == approx(21.94502, abs=5e-6)


def test_the_death_rate_at_ten_is_the_printed_one():
    assert scale_rates(life_table("td88_90").q([10, 106]), 0.5) == approx([0.000106238, 1], abs=5e-10)


def test_insurance_and_annuity_add_up_to_one():
    assert approx(1) == COLUMNS.M / COLUMNS.D + 0.035 / 1.035 * COLUMNS.N / COLUMNS.D


@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
@pytest.mark.parametrize("timing", ["arrears", "advance"])
def test_instalments_against_their_sum(frequency, timing):
    payments = Payments(frequency, timing)
    times = 3 + (np.arange(20 * frequency) + (timing == "arrears")) / frequency
    discounted = np.interp(40 + times, PF.ages, PF.lx / 1.035**PF.ages) / (PF.lx[40] / 1.035**40)
    assert COLUMNS.annuity(40, 20, 3, payments) == approx(discounted.sum() / frequency, rel=1e-12)
    assert annuity_certain(20, 0.035, 3, payments) == approx((1.035**-times).sum() / frequency, rel=1e-12)
    assert annuity_certain(20, 0.0, 3, payments) == 20


def test_a_reversionary_annuity_against_the_year_of_the_first_death():
    men = life_table("TD88-90")
    by_death = sum(
        (men.lx[65 + k] * men.qx[65 + k]) / men.lx[65] * COLUMNS.annuity(60, deferred=k)
        for k in range(len(men.lx) - 65)
    )
    assert Commutation(men, 0.035).reversionary(65, 60, table=PF) == approx(by_death, rel=1e-12)


def test_the_reserve_moves_evenly_between_year_ends():
    assert StatutoryBasis(COLUMNS).factor(40.25) == approx(0.75 * COLUMNS.annuity(40) + 0.25 * COLUMNS.annuity(41))


def test_a_birth_moves_to_the_nearest_31_december():
    births = ["1985-01-01", "1985-07-01", "1985-07-02", "1985-12-31", "1964-06-30", "1964-07-01"]
    assert birth_year_end(births).tolist() == [1984, 1984, 1985, 1985, 1963, 1964]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: COLUMNS.annuity(107), "Age 107 is outside table PF60-64"),
        (lambda: COLUMNS.annuity(40.5), "whole number"),
        (lambda: COLUMNS.annuity(40, term=-1), "term"),
        (lambda: Commutation(PF, 3.5), "0.035"),
        (lambda: Payments(3), "frequency"),
        (lambda: LifeTable.from_rates("x", 18, [0.1, 1]).q(17), "starts at age 18"),
        (lambda: life_table("TV", setting="a.b"), "a.b: there is no mortality table 'TV'"),
        (lambda: ProspectiveTable.from_frame("p", pd.DataFrame({"age": [1, 2], "year": [1, 2], "q": 0.1})), "each age"),
    ],
)
def test_what_has_no_value_is_refused(call, words):
    with pytest.raises(SettingsError, match=words):
        call()


@pytest.mark.parametrize(("name", "file"), [("PF60-64", "frePF6064.csv"), ("TD88-90", "freTD8890.csv")])
def test_shipped_tables_are_insees(shared, name, file):
    published = pd.read_csv(shared / "data" / "mortality" / file)["lx"]
    assert life_table(name).lx.tolist() == published[published > 0].tolist()


def own_table(folder, text, name="Mine"):
    (folder / "table").write_text(text, encoding="cp1252")
    site = Site(folder)
    return life_table(name, site, [site.archive(folder / "table", f"rules/mortality/{name}.csv")])


def test_an_own_table_as_a_french_spreadsheet_saves_it(tmp_path):
    table = own_table(tmp_path, "# source: Étude interne;\nÂge;qx\n18;0,5\n19;0,2\n")
    assert (table.first_age, table.lx.tolist(), table.rule.source) == (18, [100000, 50000, 40000], "Étude interne")
    assert [finding.code for finding in table_findings(table, "annuities")] == ["annuities.table_cut_short"]
    assert table_findings(PF, "annuities") == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("age,lx\n0,100\n2,90", "row 3, column age: 2 is out of place"),
        ("age,lx\n0,100\n1,101", "holds 101 at age 1"),
        ("age,qx\n0,12\n", "holds 12 at age 0"),
        ("age,qx\n0,nan\n", "holds nan at age 0"),
        ("age,lx\n0,abc", "row 2, column lx: 'abc'"),
        ("age,qx\n0,0,01", "row 2 has 3 cells"),
        ("", "needs a column"),
    ],
)
def test_a_faulty_own_table_is_refused(tmp_path, text, words):
    with pytest.raises(SettingsError, match=words):
        own_table(tmp_path, text)


def test_an_own_table_cannot_pass_for_a_shipped_one(tmp_path):
    with pytest.raises(SettingsError, match="name of another"):
        own_table(tmp_path, "age,lx\n0,1", name="pf 60-64")
