"""Triangles from claims and transactions."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import DataError, SettingsError
from tests.support import codes
from tests.triangles_sql.books import built, cells, steady, triangle

CLAIMS = (
    "claim_id,line,accident_date,report_date,close_date,policy_id\n"
    "A,motor,2023-03-01,2023-03-05,2025-02-01,P1\nB,motor,2025-02-01,2025-08-01,,P2\n"
)
MOVES = (
    "claim_id,date,paid,recovery,case_reserve\n"
    "A,2023-03-05,0,,500\nA,2024-05-01,300,,\nA,2025-02-01,250,50,0\nB,2025-08-01,10,,90\n"
)
POLICIES = (
    "policy_id,line,start_date,end_date,written_premium\n"
    "P1,Motor,2023-01-01,2023-12-31,365\nP2,Motor,2024-07-01,2025-06-30,730\nP3,Motor,2025-12-01,2026-11-30,3650\n"
)


def days(rng, count, most):
    return pd.to_timedelta(rng.integers(0, most, count), "D")


@pytest.fixture(scope="module")
def book():
    rng = np.random.default_rng(7)
    claims = pd.DataFrame({"claim_id": range(120), "line": rng.choice(["a", "b"], 120)})
    claims["accident_date"] = pd.Timestamp("2023-01-01") + days(rng, 120, 1200)
    claims["report_date"] = claims["accident_date"] + days(rng, 120, 200)
    claims["close_date"] = (claims["report_date"] + days(rng, 120, 600)).where(rng.random(120) < 0.7)
    moves = claims.sample(500, replace=True, random_state=rng)[["claim_id", "report_date"]].reset_index(drop=True)
    moves["date"] = moves.pop("report_date") + days(rng, 500, 25) * 30
    moves["paid"], moves["recovery"] = rng.integers(-5, 90, 500), rng.integers(0, 5, 500)
    moves["case_reserve"] = pd.Series(rng.integers(0, 300, 500)).where(rng.random(500) < 0.6)
    return {"claims": claims, "transactions": moves}


def by_hand(book, chosen, day):
    claims = book["claims"][chosen]
    moves = book["transactions"].query("claim_id in @claims.claim_id and date <= @day")
    net, closed = moves["paid"] - moves["recovery"], claims.loc[claims["close_date"] <= day, "claim_id"]
    balances = moves.sort_values("date", kind="stable").groupby("claim_id")["case_reserve"].last()
    return {
        "paid": net.sum(),
        "incurred": net.sum() + balances.sum(),
        "reported_count": (claims["report_date"] <= day).sum(),
        "closed_count": len(closed),
        "closed_cost": net[moves["claim_id"].isin(closed)].sum(),
    }


@pytest.mark.parametrize(
    ("period", "grain", "year_end", "origin", "frequency"),
    [
        ("2025-12", "year", 12, "accident", "Y"),
        ("2025-05", "year", 6, "accident", "Y-JUN"),
        ("2024-08", "quarter", 3, "report", "Q-MAR"),
        ("2023-10", "month", 9, "accident", "M"),
    ],
)
def test_every_cell_equals_a_count_by_hand(tmp_path, book, period, grain, year_end, origin, frequency):
    result = built(tmp_path, period, {"lines": {"A": {"grain": grain, "origin": origin}}}, year_end, **book)
    origins = book["claims"][f"{origin}_date"].dt.to_period(frequency)
    table = result.tables["triangles"].query("line == 'a' and age > 0")
    for (label, start, age), rows in table.groupby(["origin", "origin_start", "age"]):
        day = pd.Timestamp(start) + pd.offsets.MonthEnd(int(age))
        chosen = (origins.astype(str) == label) & (book["claims"]["line"] == "a")
        assert dict(zip(rows["measure"], rows["value"], strict=True)) == by_hand(book, chosen, day)
    whole = by_hand(book, book["claims"]["line"].notna(), pd.Period(period).end_time)
    assert result.value("paid") == whole["paid"]
    assert result.value("case_reserve") == whole["incurred"] - whole["paid"]
    count = table["origin"].nunique()
    assert count > 2
    assert len(cells(result, line="a")) == count * (count + 1) / 2


def test_ages_follow_the_valuation_date_and_zeros_are_cells(tmp_path):
    result = built(tmp_path, "2025-06", claims=CLAIMS, transactions=MOVES)
    assert cells(result) == {
        ("2023", 6): 0,
        ("2023", 18): 300,
        ("2023", 30): 500,
        ("2024", 6): 0,
        ("2024", 18): 0,
        ("2025", 6): 0,
    }
    assert cells(result, "incurred")["2023", 18] == 800


def test_nothing_after_the_valuation_date_counts(tmp_path, book):
    end = pd.Timestamp("2024-09-30")
    claims = book["claims"].query("report_date <= @end")
    then = {
        "claims": claims.assign(close_date=claims["close_date"].where(claims["close_date"] <= end)),
        "transactions": book["transactions"].query("date <= @end"),
    }
    again = book["claims"].iloc[:1].assign(line="new", accident_date=pd.Timestamp(2030, 1, 1))
    later = pd.concat([book["claims"], again.assign(report_date=pd.Timestamp(2030, 1, 1))])
    one, other = built(tmp_path, "2024-09", **then), built(tmp_path, "2024-09", **book | {"claims": later})
    assert (one.figures, one.findings) == (other.figures, other.findings)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name])


def test_money_is_summed_as_decimals(tmp_path):
    moves = (
        "claim_id,date,paid\nA,2024-01-01,900000000000\n" + "A,2024-01-02,0.01\n" * 999 + "A,2024-01-03,-900000000000"
    )
    assert built(tmp_path, claims=CLAIMS, transactions=moves).value("paid") == 9.99


def test_the_later_file_gives_the_days_last_balance(tmp_path):
    moves = "claim_id,date,paid,case_reserve,_file\nB,2025-09-01,0,7,b.csv\nB,2025-09-01,0,5,a.csv\n"
    assert built(tmp_path, claims=CLAIMS, transactions=moves).value("case_reserve") == 7


def test_absent_case_reserves_are_unknown_and_not_zero(tmp_path):
    result = built(tmp_path, claims=CLAIMS, transactions="claim_id,date,paid\nA,2024-01-01,5\n")
    assert result.value("case_reserve") is None
    assert not cells(result, "incurred")
    assert result.tables["calendar_years"]["case_reserve"].isna().all()
    assert "triangles.no_case_reserves" in codes(result)


def test_premium_is_earned_day_by_day(tmp_path):
    result = built(tmp_path, claims=CLAIMS, transactions=MOVES, policies=POLICIES)
    assert cells(result, "earned_premium") == {"2023": 365, "2024": 2 * 184, "2025": 2 * 181 + 10 * 31}
    assert [result.value(f"premium.{key}") for key in ("written", "earned", "unearned")] == [3650, 672, 3340]
    assert result.tables["calendar_years"].to_numpy().tolist() == [
        ["motor", 0, 210, 90, 3650, 672],
        ["motor", 1, 300, 500, 730, 368],
        ["motor", 2, 0, 500, 365, 365],
    ]


def test_premiums_older_than_the_policies_extract_are_unknown(tmp_path):
    result = built(tmp_path, claims=CLAIMS, transactions=MOVES, policies=POLICIES.replace("P1,Motor", "P1,fire"))
    assert list(cells(result, "earned_premium")) == ["2025"]
    assert {"triangles.premium_history", "triangles.no_claims"} <= codes(result)


def test_the_first_year_of_staggered_policies_is_unknown_when_older_ones_are_missing(tmp_path):
    header = POLICIES.splitlines()[0]
    rows = "P1,motor,2024-01-01,2024-12-31,366\nP2,motor,2024-07-01,2025-06-30,365\nP3,motor,2025-01-01,2025-12-31,365"
    result = built(tmp_path, claims=CLAIMS, transactions=MOVES, policies=f"{header}\n{rows}\n")
    assert cells(result, "earned_premium") == {"2025": 181 + 365}


def test_underwriting_origins_follow_the_policy_in_force(tmp_path):
    renewed = POLICIES + "P2,motor,2025-07-01,2026-06-30,0\n"
    result = built(tmp_path, settings={"origin": "underwriting"}, claims=CLAIMS, transactions=MOVES, policies=renewed)
    assert result.by_segment("paid", "motor") == {"2023": 500, "2024": 10, "2025": 0}
    assert cells(result, "earned_premium") == {"2023": 365, "2024": 730, "2025": 310}
    with pytest.raises(DataError, match=r"claims\.csv, row 2: claim A has no policy"):
        built(tmp_path, settings={"origin": "underwriting"}, claims=CLAIMS, transactions=MOVES)


def test_older_origins_are_grouped_as_prior(tmp_path):
    result = built(tmp_path, settings={"max_origins": 2}, claims=CLAIMS, transactions=MOVES)
    assert result.by_segment("paid", "motor") == {"prior": 500, "2024": 0, "2025": 10}
    assert {origin for origin, _ in cells(result)} == {"2024", "2025"}
    assert result.value("paid") == 510
    assert list(result.tables["calendar_years"]["paid"])[:2] == [210, 300]


SNAPSHOTS = "claim_id,date,paid,case_reserve\nA,2023-12-31,120,80\nA,2024-12-31,120,0\nA,2025-03-31,30,0\n"


def test_snapshots_give_cells_only_at_their_dates(tmp_path):
    dates = "date\n2023-12-31\n2025-03-31\n2025-12-31\n2024-12-31\n"
    result = built(tmp_path, claims=CLAIMS.replace("2023-03", "2022-03"), transactions=SNAPSHOTS, valuations=dates)
    assert {age: v for (origin, age), v in cells(result).items() if origin == "2022"} == {24: 120, 36: 240, 48: 270}
    assert result.tables["calendar_years"]["paid"].tolist() == pytest.approx([30, 120, np.nan, np.nan], nan_ok=True)


def test_an_off_cycle_snapshot_is_refused_or_interpolated(tmp_path):
    extracts = {"claims": CLAIMS, "transactions": SNAPSHOTS, "valuations": "date\n2023-12-31\n2024-12-31\n2025-03-31\n"}
    with pytest.raises(DataError, match="off_cycle"):
        built(tmp_path, "2025-03", **extracts)
    result = built(tmp_path, "2025-03", {"off_cycle": "interpolate"}, **extracts)
    assert [cells(result)["2023", age] for age in (3, 15, 27)] == [120 / 16, 150, 270]
    assert "triangles.interpolated" in codes(result)


@pytest.fixture(scope="module")
def truncated():
    book = steady(pd.date_range("2019-01-01", "2025-12-31", freq="7D"))
    return book | {"transactions": book["transactions"].query("date >= '2021-07-01'")}


def test_payments_missing_before_a_date_are_not_zeros(tmp_path, truncated):
    result = built(tmp_path, **truncated)
    assert "triangles.missing_diagonals" in codes(result)
    assert min(cells(result)) == ("2022", 12)
    assert result.value("paid") == truncated["transactions"].query("date <= '2025-12-31'")["paid"].sum()
    assert result.tables["calendar_years"].set_index("years_back")["paid"].reindex([4]).isna().all()


def test_opening_balances_keep_the_older_origins(tmp_path, truncated):
    result = built(tmp_path, settings={"opening_balances": True}, **truncated)
    assert [age for origin, age in cells(result) if origin == "2019"] == [36, 48, 60, 72, 84]
    denied = built(tmp_path, settings={"history_starts": date(2019, 1, 1)}, **truncated)
    assert cells(denied)["2019", 12] == 0
    assert "triangles.missing_diagonals" not in codes(denied)


def test_a_slow_paying_line_is_not_taken_for_a_truncated_one(tmp_path):
    book = steady(pd.date_range("2019-01-01", "2025-12-31", freq="7D"))
    book["transactions"]["date"] += pd.DateOffset(months=15)
    result = built(tmp_path, **book)
    assert cells(result)["2019", 12] == 0
    assert "triangles.missing_diagonals" not in codes(result)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        (
            {"triangles": triangle("1,2 / 3", first=2024, line="MOTOR")},
            DataError,
            "in both the claims and the triangles",
        ),
        ({"transactions": None}, DataError, "no transactions"),
        ({"claims": None}, DataError, "no claims"),
        ({"period": "2020-12"}, DataError, "no claim and no cell up to 2020-12-31"),
        ({"settings": {"lines": {"moter": {}}}}, SettingsError, "no line 'moter'"),
        (
            {"settings": {"grain": "month"}, "claims": CLAIMS.replace("2023-03-01", "1960-03-01")},
            DataError,
            "max_origins",
        ),
    ],
)
def test_what_cannot_give_triangles_is_refused(tmp_path, changes, error, words):
    given = {"claims": CLAIMS, "transactions": MOVES} | changes
    with pytest.raises(error, match=words):
        built(tmp_path, **{name: value for name, value in given.items() if value})
