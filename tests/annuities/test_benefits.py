"""Benefit rules, against the worked examples of their sources."""

from datetime import date

import pytest
from pytest import approx

from cloture.annuities.benefits import Benefits
from cloture.annuities.rules import Disability, Orphans, Remarriage, Salary
from cloture.core.errors import SettingsError
from cloture.packs.annuities import rulebook
from cloture.store.site import Site

RULES = rulebook()
IN_2008 = Benefits(RULES, date(2008, 6, 30))


@pytest.mark.parametrize(
    ("accident", "disability", "reduced"),
    [
        (date(2002, 11, 18), 0.8, 0.70),
        (date(2002, 11, 18), 0.4, 0.20),
        (date(2002, 11, 19), 0.8, 0.80),
        (date(2003, 6, 18), 0.44, 0.44),
        (date(2003, 6, 19), 0.44, 0.36),
        (date(2003, 6, 19), 0.6, 0.55),
        (date(2003, 6, 19), 0.3, 0.15),
    ],
)
def test_the_reduced_rate_goes_by_accident_date(accident, disability, reduced):
    assert RULES.on(Disability, accident).reduced(disability) == approx(reduced)


def test_salary_bands():
    old, new = RULES.on(Salary, date(2004, 7, 1)), RULES.on(Salary, date(2016, 1, 1))
    assert old.reduced([10_000, 95_909, 100_000, 400_000]) == approx([22_102, 95_909, 97_272.67, 193_863.71], abs=0.005)
    assert new.reduced([0, 190_000, 600_000]) == approx([30_796.48, 152_709.78, 276_097.01], abs=0.02)
    with pytest.raises(SettingsError, match=r"salary bands on 2004-06-30. Add a \[\[salary"):
        RULES.on(Salary, date(2004, 6, 30))


def test_under_ten_percent_the_annuity_is_bought_out():
    slight, heavier = IN_2008.award(50_000, 0.08, factor=20), IN_2008.award(50_000, 0.10, factor=20)
    assert (slight.annuity, slight.lump_sum) == approx((0, 40_000))
    assert (heavier.annuity, heavier.lump_sum) == approx((2_500, 0))
    with pytest.raises(SettingsError, match="decimal"):
        IN_2008.award(50_000, 8, factor=20)


def test_the_daily_allowance():
    assert Benefits(RULES, date(2002, 11, 18)).daily_allowance(90_000, 30) == approx(28 * 150 + 2 * 200)
    assert Benefits(RULES, date(2002, 11, 19)).daily_allowance(90_000, 30) == approx(30 * 200)


def test_the_opening_reserve():
    assert IN_2008.opening_reserve() == 2_000
    assert IN_2008.opening_reserve(50_000, 0.08, 20) == approx(46_500)
    assert IN_2008.opening_reserve(50_000, 0.2, 20) == approx(100_000)


@pytest.mark.parametrize(
    ("family", "shares"),
    [
        ({"spouse_ages": [59]}, (0.30, 0, 0)),
        ({"spouse_ages": [60]}, (0.50, 0, 0)),
        ({"spouse_ages": [40, 62]}, (0.15 + 0.25, 0, 0)),
        *(({"orphans": count}, (0, share, 0)) for count, share in enumerate([0.15, 0.30, 0.40, 0.50], 1)),
        ({"full_orphans": 3, "ascendants": 2}, (0, 0.60, 0.20)),
        ({"spouse_ages": [40], "orphans": 6}, (0.255, 0.595, 0)),
        ({"spouse_ages": [40], "orphans": 6, "ascendants": 2}, (0.2125, 0.4958, 0.1417)),
    ],
)
def test_survivors_shares(family, shares):
    assert tuple(IN_2008.family_shares(**family).values()) == approx(shares, abs=5e-5)


def test_the_other_survivors_rules():
    orphans = RULES.on(Orphans, IN_2008.accident)
    assert (orphans.end_age, orphans.apprentice_end_age, orphans.education_end_age) == (16, 17, 21)
    assert RULES.on(Remarriage, IN_2008.accident).years == 3
    assert Benefits(RULES, date(2015, 1, 22)).family_shares([30])["spouse"] == 0.5


def own_rules(folder, text):
    (folder / "rules").write_text(text)
    site = Site(folder)
    return rulebook(site, [site.archive(folder / "rules", "rules/annuities/ours.toml")])


def test_own_rules_apply_from_their_date(tmp_path):
    rules = own_rules(tmp_path, '[[ascendants]]\neffective = 2015-01-22\nsource = "Ours"\nshare = 0.15\ncap = 0.3')
    shares = [Benefits(rules, date(2015, 1, day)).family_shares(ascendants=1)["ascendant"] for day in (21, 22)]
    assert shares == [0.10, 0.15]
    assert Benefits(rules, date(2020, 1, 1)).family_shares(ascendants=3)["ascendant"] == approx(0.3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[family]", "not valid TOML"),
        ("[[families]]", "'families' is not a list of rules"),
        ('[[family]]\nsource = "x"\ncap = 85', r"\[\[family\]\] number 1: cap"),
        ("[[family]]\ncap = 0.8", "source"),
        ('[[disability]]\nsource = "x"\nbands = [[0.1, 1]]', "rise from 0"),
        ('[[family]]\nsource = "x"\ncap = 0.8\n' * 2, "same day"),
    ],
)
def test_faulty_own_rules_are_refused(tmp_path, text, words):
    with pytest.raises(SettingsError, match=f"ours.toml.*{words}"):
        own_rules(tmp_path, text)
