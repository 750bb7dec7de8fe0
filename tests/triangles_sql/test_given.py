"""Lines given as triangles."""

import pytest

from cloture.core.errors import DataError
from tests.support import codes
from tests.triangles_sql.books import built, cells, triangle

A = "100,150,165,170 / 110,176,190 / 120,174 / 130"


def test_unknown_and_zero_cells_stay_distinct(tmp_path):
    result = built(tmp_path, "2022-12", triangles=triangle("100,?,160 / 0,0 / 80"))
    assert cells(result) == {("2020", 12): 100, ("2020", 36): 160, ("2021", 12): 0, ("2021", 24): 0, ("2022", 12): 80}
    assert result.value("paid") == 240
    assert result.tables["calendar_years"]["paid"].isna().all()


def test_cells_after_the_valuation_date_are_cut(tmp_path):
    result = built(tmp_path, "2021-12", triangles=triangle(A))
    assert cells(result) == {("2020", 12): 100, ("2020", 24): 150, ("2021", 12): 110}


def test_june_snapshots_keep_their_ages(tmp_path):
    result = built(tmp_path, "2022-06", triangles=triangle("10,60,90 / 10,60 / 10", first_age=6))
    assert {age for _, age in cells(result)} == {6, 18, 30}
    assert cells(result, "occurred_share") == {"2022": 0.5}


def test_a_fiscal_year_is_named_after_its_end(tmp_path):
    result = built(tmp_path, "2023-06", year_end=6, triangles=triangle(A))
    assert result.value("paid") == 664
    assert str(result.tables["triangles"]["origin_start"].min()) == "2019-07-01"
    assert not cells(result, "occurred_share")


def test_an_off_cycle_diagonal_is_never_taken_for_a_year(tmp_path):
    rows = triangle("160,240 / 160") + "motor,paid,2020,27,250\nmotor,paid,2021,15,190\nmotor,paid,2022,3,12\n"
    with pytest.raises(DataError, match="none at 2021-03-31"):
        built(tmp_path, "2022-03", triangles=rows)
    result = built(tmp_path, "2022-03", {"off_cycle": "interpolate"}, triangles=rows)
    assert cells(result) == {
        ("2020", 3): 10,
        ("2020", 15): 180,
        ("2020", 27): 250,
        ("2021", 3): 10,
        ("2021", 15): 190,
        ("2022", 3): 12,
    }
    assert "triangles.interpolated" in codes(result)


def test_diagonals_left_unused_are_reported(tmp_path):
    rows = triangle("160,240,260 / 160,240 / 160") + triangle(
        "?,?,250,265 / ?,190,250 / 12,190 / 12", first_age=3, header=False
    )
    result = built(tmp_path, "2023-03", triangles=rows)
    assert {age for origin, age in cells(result) if origin == "2020"} == {27, 39}
    assert "triangles.off_cycle_unused" in codes(result)


def test_months_to_quarters_to_years_equals_months_to_years(tmp_path):
    header = "line,measure,origin,age,value\n"
    monthly = header + "".join(
        f"m,paid,{2023 + i // 12}-{i % 12 + 1:02d},{age},{(i + 1) * age}\n"
        for i in range(29)
        for age in range(1, 30 - i)
    )
    quarters = cells(built(tmp_path, "2025-05", {"grain": "quarter"}, triangles=monthly))
    quarterly = header + "".join(f"m,paid,{origin},{age:.0f},{value}\n" for (origin, age), value in quarters.items())
    direct = cells(built(tmp_path, "2025-05", {"grain": "year"}, triangles=monthly))
    assert direct == cells(built(tmp_path, "2025-05", {"grain": "year"}, triangles=quarterly))
    assert {age for _, age in direct} == {5, 17, 29}
    assert direct["2023", 5] == 1 * 5 + 2 * 4 + 3 * 3 + 4 * 2 + 5 * 1
    with pytest.raises(DataError, match="cannot be cut to the grain"):
        built(tmp_path, "2025-05", {"grain": "month"}, triangles=quarterly)


def test_prior_holds_the_older_case_reserves(tmp_path):
    rows = triangle("100,150 / 110") + triangle("?,170 / 200", "incurred", header=False) + "motor,incurred,prior,,45\n"
    result = built(tmp_path, "2021-12", triangles=rows)
    assert result.by_segment("case_reserve", "motor") == {"prior": 45, "2020": 20, "2021": 90}
    assert (result.value("case_reserve"), result.value("paid")) == (155, 260)
    assert "prior" not in set(result.tables["triangles"]["origin"])


def test_case_reserves_may_be_given_in_place_of_incurred(tmp_path):
    rows = triangle("100,150 / 110") + triangle("60,20 / 90", "case_reserve", header=False)
    result = built(tmp_path, "2021-12", triangles=rows + "motor,case_reserve,prior,,45\n")
    assert cells(result, "incurred") == {("2020", 12): 160, ("2020", 24): 170, ("2021", 12): 200}
    assert result.value("case_reserve") == 155


def test_case_reserves_of_some_origins_give_no_total(tmp_path):
    result = built(tmp_path, "2021-12", triangles=triangle("100,150 / 110") + "motor,incurred,2021,12,200\n")
    assert result.by_segment("case_reserve", "motor") == {"2021": 90}
    assert result.value("case_reserve", "motor") is None
    assert "triangles.case_reserves_incomplete" in codes(result)


def test_origins_may_be_ranks(tmp_path):
    result = built(tmp_path, triangles=triangle(A, first=8) + "motor,earned_premium,11,,500\n")
    assert list(result.by_segment("paid", "motor").items()) == [("8", 170), ("9", 190), ("10", 174), ("11", 130)]
    assert result.tables["triangles"]["origin_start"].isna().all()
    assert result.value("premium.earned") == 500
    assert result.tables["calendar_years"]["paid"][0] == 5 + 14 + 54 + 130


def test_max_origins_moves_the_oldest_to_prior(tmp_path):
    result = built(tmp_path, "2023-12", {"max_origins": 2}, triangles=triangle(A) + "motor,paid,prior,,1000\n")
    assert result.by_segment("paid", "motor") == {"prior": 1360, "2022": 174, "2023": 130}


def test_a_line_with_claims_may_take_its_premiums_from_the_triangles(tmp_path):
    result = built(
        tmp_path,
        claims="claim_id,line,accident_date,report_date\nA,motor,2025-01-01,2025-01-01\n",
        transactions="claim_id,date,paid\nA,2025-02-01,5\n",
        triangles="line,measure,origin,age,value\nMotor,earned_premium,2025,,900\n",
    )
    assert cells(result, "earned_premium") == {"2025": 900}


def test_premiums_at_another_grain_than_the_claims_are_not_dropped_in_silence(tmp_path):
    result = built(
        tmp_path,
        claims="claim_id,line,accident_date,report_date\nA,motor,2025-01-01,2025-01-01\n",
        transactions="claim_id,date,paid\nA,2025-02-01,5\n",
        triangles="line,measure,origin,age,value\nmotor,earned_premium,2025Q1,,900\n",
    )
    [message] = [f.message.en for f in result.findings if f.code == "triangles.premiums_unused"]
    assert "such as 2025Q1, are not this line's, such as 2025" in message
