"""Small inputs that reserving tools are known to get wrong."""

import numpy as np
import pandas as pd
import pytest

import cloture
from tests.triangles.cases import A, typed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def first_factor(rows, **options):
    return cloture.factors(typed(rows), **options)["selected"].iloc[0]


def told(table, code):
    return any(f"[reserving.{code}]" in finding for finding in table.attrs["findings"])


def with_factors(*factors):
    row = 100 * np.cumprod([1, *factors])
    return typed(" / ".join(",".join(map(str, row[:n])) for n in range(len(row), 0, -1)))


def test_the_reference_triangle():
    total = cloture.mack(typed(A)).loc["total"]
    assert (round(total["reserve"], 3), round(total["se"], 4)) == (117.969, 13.5756)


def test_a_row_that_starts_at_zero_counts():
    table = cloture.factors(typed("100,150,150 / 0,50 / 80"))
    assert table["selected"].iloc[0] == 2.0
    assert told(table, "zero_start")


def test_a_true_zero_is_not_missing():
    assert first_factor("100,150,150 / 100,0 / 80") == 0.75


def test_a_factor_with_no_data_is_refused_until_it_is_selected():
    gapped = typed("100,150,?,170 / 110,?,190 / ?,174 / 130")
    with pytest.raises(cloture.DataError, match="ages 24–36, 36–48"):
        cloture.reserve(gapped)
    assert cloture.reserve(gapped, factors={24: 1.1, 36: 1.02}).loc["2023", "ultimate"] == pytest.approx(218.79)


def test_a_skipped_age_is_not_bridged():
    with pytest.raises(cloture.DataError, match="24–36"):
        cloture.reserve(typed(A).drop(columns=36))


def test_a_window_emptied_by_an_exclusion_reaches_back():
    table = cloture.reserve(typed("100,150,165 / 100,200 / 80"), window=1, exclude=[(2021, None)])
    assert table.loc["2022", "ultimate"] == pytest.approx(132)
    assert told(table, "window_empty")


def test_excluding_a_calendar_year_takes_the_ratios_that_end_in_it():
    assert first_factor("100,150,165 / 100,200 / 80", exclude_years=[2022], factors={24: 1.1}) == 1.5
    with pytest.raises(cloture.DataError, match="24–36"):
        first_factor("100,150,165 / 100,200 / 80", exclude_years=[2022])


def test_high_and_low_are_trimmed_after_the_window():
    assert first_factor("100,300 / 100,110 / 100,120 / 100,130 / 100,170 / 100", window=3, trim=True) == 1.3


def test_an_off_cycle_last_diagonal_is_refused():
    cells = [(2020, 12, 100), (2020, 24, 150), (2020, 27, 155), (2021, 12, 110), (2021, 15, 130), (2022, 3, 20)]
    with pytest.raises(cloture.DataError, match="off-cycle"):
        cloture.reserve(pd.DataFrame(cells, columns=["origin", "age", "value"]))


def test_cape_cod_reserves_for_a_loss_free_year():
    table = cloture.reserve(typed("100,200,200 / 100,200 / 0"), "cape_cod", premium=1000)
    assert table.loc["2022", "reserve"] == pytest.approx(80)


def test_chain_ladder_says_that_it_gives_nothing_to_a_loss_free_year():
    assert told(cloture.reserve(typed("100,200,200 / 100,200 / 0")), "nothing_paid")


@pytest.mark.parametrize("last", [1.0, 1.00002])
def test_a_fitted_tail_does_not_jump(last):
    table = cloture.factors(with_factors(1.5, 1.25, 1.125, last), tail="exponential")
    assert table.attrs["tail"] == pytest.approx(np.prod(1 + 0.5 ** np.arange(5, 25)))
    assert told(table, "tail_points_dropped")


def test_a_fitted_tail_that_hangs_on_one_point_says_so():
    assert told(cloture.factors(with_factors(1.5, 1.25, 1.125, 1.0002), tail="exponential"), "tail_unstable")
    assert not told(cloture.factors(with_factors(1.5, 1.25, 1.125, 1.06), tail="exponential"), "tail_unstable")


@pytest.mark.parametrize("shape", ["exponential", "inverse_power"])
def test_rising_factors_give_no_tail(shape):
    with pytest.raises(cloture.DataError, match="do not fall"):
        cloture.reserve(with_factors(1.1, 1.2, 1.3), tail=shape)


@pytest.mark.parametrize("rows", ["80", "100,150 / 80", "100,150,165 / 100,150 / 80"])
def test_a_pattern_longer_than_the_triangle_is_kept_whole(rows):
    assert cloture.reserve(typed(rows), factors=[1.5, 1.1, 1.05, 1.02])["ultimate"].iloc[-2] == pytest.approx(141.372)


def test_a_last_sigma_that_cannot_be_had_is_assumed_aloud():
    table = cloture.mack(typed("100,150,165 / 110,176 / 120"))
    assert any("only sigma" in finding for finding in table.attrs["findings"])
    sigma2 = 100 * (1.5 - 326 / 210) ** 2 + 110 * (1.6 - 326 / 210) ** 2
    assert table.loc["2021", "se"] == pytest.approx(np.sqrt(sigma2 * (176 + 176**2 / 150)))


def test_the_bootstrap_holds_when_a_column_nearly_cancels():
    draws = cloture.bootstrap(typed("100,150,160,161 / 110,176,166.1 / 120,174 / 130"))
    assert draws["total"].mean() == pytest.approx(70.4, rel=0.03)
    assert told(draws, "increments_cancel")


def test_an_unstable_bootstrap_says_so():
    assert told(cloture.bootstrap(typed("1,900,950,960 / 30,100,700 / 1,1200 / 5"), 2000), "bootstrap_unstable")


def test_the_poisson_glm_takes_a_negative_increment():
    triangle = typed(A.replace("100,150,165,170", "100,150,145,150"))
    assert round(cloture.glm(triangle).loc["total", "reserve"], 3) == 96.908
    with pytest.raises(cloture.DataError, match="origin 2020, age 36"):
        cloture.glm(triangle, "gamma")


def test_the_poisson_glm_takes_a_negative_column():
    triangle = typed("100,150,145,150 / 110,176,168 / 120,174 / 130")
    assert cloture.glm(triangle)["reserve"].tolist() == pytest.approx(cloture.reserve(triangle)["reserve"].tolist())


@pytest.mark.parametrize("family", ["odp", "gamma", "lognormal"])
@pytest.mark.parametrize("unit", [1e-3, 1e3, 1e9])
def test_glms_do_not_depend_on_the_currency_unit(family, unit):
    pd.testing.assert_frame_equal(cloture.glm(typed(A) * unit, family) / unit, cloture.glm(typed(A), family), rtol=1e-8)
    assert round(cloture.glm(typed(A) * 1000).loc["total", "reserve"]) == 117_969
