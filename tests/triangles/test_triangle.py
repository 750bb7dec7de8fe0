import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import cloture
from cloture.triangles.experience import triangle_of
from cloture.triangles.frames import from_frame
from tests.triangles.cases import A, as_extract, steady, typed


def test_an_unknown_cell_is_not_differenced_as_zero():
    assert_array_equal(from_frame(typed("100,?,160")).increments, [[100, np.nan, np.nan]])


def test_a_zero_is_a_known_amount():
    triangle = from_frame(typed("100,150,150 / 100,0 / 0"))
    assert triangle.latest.tolist() == [150, 0, 0]
    assert triangle.latest_age.tolist() == [36, 24, 12]


def test_a_june_valuation_keeps_its_ages():
    assert cloture.triangle(steady(6, years=3), grain="year").columns.tolist() == [6, 18, 30]


@pytest.mark.parametrize("month", [1, 5, 9, 12])
def test_months_to_quarters_to_years_is_months_to_years(month):
    months = steady(month, years=3).mul(np.arange(24 + month) + 1.0, axis=0)
    direct = cloture.triangle(months, grain="year")
    pd.testing.assert_frame_equal(cloture.triangle(cloture.triangle(months, grain="quarter"), grain="year"), direct)
    assert direct.columns.tolist() == [month, month + 12, month + 24]
    by_hand = sum(months.iloc[12 + m, month + 11 - m] for m in range(12))
    assert direct.loc["2024", month + 12] == pytest.approx(by_hand)


def test_a_fiscal_year_bears_the_year_in_which_it_ends():
    years = cloture.triangle(steady(12, years=2), grain="year", fiscal_year_end=6)
    assert years.index.tolist() == ["2024", "2025", "2026"]
    assert years.columns.tolist() == [6, 18, 30]
    quarters = cloture.triangle(steady(12, years=2), grain="quarter", fiscal_year_end=6)
    pd.testing.assert_frame_equal(cloture.triangle(quarters, grain="year", fiscal_year_end=6), years)


def test_an_unknown_month_leaves_its_year_unknown():
    months = steady(12, years=2)
    months.iloc[0, 11] = np.nan
    assert np.isnan(cloture.triangle(months, grain="year").loc["2024", 12])


@pytest.mark.parametrize("lags", [[1, 2, 3, 4], [0, 1, 2, 3]])
def test_lags_count_the_origins_periods(lags):
    assert from_frame(typed(A, ages=lags)).ages == (12, 24, 36, 48)
    quarters = typed(A, ages=lags).set_axis(pd.period_range("2023Q2", periods=4, freq="Q"))
    assert (from_frame(quarters).ages, from_frame(quarters).origins[0]) == ((3, 6, 9, 12), "2023Q2")


def test_rows_and_columns_may_come_in_any_order():
    assert_array_equal(from_frame(typed(A).iloc[::-1, ::-1]).values, typed(A))


def test_numbered_origins_take_their_length_from_the_diagonal():
    triangle = triangle_of(as_extract(typed(A, first=1, ages=[3, 6, 9, 12])).assign(period=12))
    assert triangle.period == 3
    assert triangle.occurred.tolist() == [1, 1, 1, 1]


def test_increments_are_cumulated():
    assert_allclose(cloture.triangle(typed("100,50,15,5 / 110,66,14 / 120,54 / 130"), incremental=True), typed(A))


def test_cumulative_amounts_declared_incremental_are_pointed_out():
    with pytest.warns(UserWarning, match="look cumulative"):
        cloture.triangle(typed(A), incremental=True)


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (typed("1,2 / ?,?"), "2021 has no amount"),
        (typed("1,inf / 2"), "infinite"),
        (typed("1,2 / 3").set_axis([2020, "Total"]), "'Total' is not an origin"),
        (typed("1,2 / 3").set_axis(["2020", "2021Q1"]), "mix"),
        (typed("1,2 / 3").set_axis([2020, 2020]), "twice"),
        (pd.DataFrame({"12": ["x"]}), "numbers for cells"),
        (pd.DataFrame(), "empty"),
        ([[1, 2]], "DataFrame"),
    ],
)
def test_a_bad_table_is_refused_in_words(frame, words):
    with pytest.raises(cloture.DataError, match=words):
        from_frame(frame)
