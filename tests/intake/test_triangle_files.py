"""Triangles, long and wide. Rows are written as in `100,150 / 110`, and `?` is an unknown cell."""

from datetime import date

import pytest

from cloture.core.errors import DataError, SettingsError
from cloture.intake import limits
from cloture.intake.triangle_file import read_triangle_file
from cloture.intake.triangle_origins import parse_origin

A = [[100, 150, 165], [110, 176], [120]]
CELLS = {(str(2020 + i), 12 * (j + 1)): value for i, row in enumerate(A) for j, value in enumerate(row)}


@pytest.fixture
def triangle(tmp_path):
    def reading(text, **options):
        (tmp_path / "t.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
        frame, findings = read_triangle_file(tmp_path / "t.csv", **options)
        return frame, {finding.code.removeprefix("intake.") for finding in findings}

    return reading


def cells(frame):
    return {(row.origin, row.age): row.value for row in frame.dropna(subset="age").itertuples()}


def long(header, age):
    return f"{header} / " + " / ".join(f"{origin},{age(int(origin), a)},{v}" for (origin, a), v in CELLS.items())


@pytest.mark.parametrize(
    "text",
    [
        long("origin,age,value", lambda year, age: age),
        long("origin,age,value", lambda year, age: age // 12),
        long("origin,dev,value", lambda year, age: age // 12 - 1),
        long("Année,development,Règlements", lambda year, age: year + age // 12 - 1),
        "origin,12,24,36 / 2020,100,150,165 / 2021,110,176, / 2022,120,,",
        "origin,0,12,24,36,Ultimate / 2020,0,100,150,165,170 / 2021,0,110,176,,200 / 2022,0,120,,,210",
        ",0,12,24 / 2022,120 / 2021,110,176 / 2020,100,150,165",
        "Auto 2022 / Surv. \\ Dév.;N;N+1;N+2 / 2020;100,0;150;165 / 2021;110;176;- / 2022;120;; / Total;330;326;165",
        "origin,2020,2021,2022 / 2020,100,150,165 / 2021,0,110,176 / 2022,,,120",
        "origin,1,2,3 / 2020-01-01,100,150,165 / 2021-01-01,110,176,NA / 2022-01-01,120,NA,NA",
    ],
)
def test_every_form_gives_the_same_triangle(triangle, text):
    frame, _ = triangle(text)
    assert cells(frame) == CELLS
    assert frame.iloc[0][["line", "measure", "period"]].tolist() == ["all", "paid", 12]
    assert frame["origin_start"].iloc[-1].date() == date(2022, 1, 1)


def test_increments_are_added_up(triangle):
    frame, codes = triangle("origin,12,24,36 / 2020,100,50,15 / 2021,110,66 / 2022,120", incremental=True)
    assert (cells(frame), codes) == (CELLS, set())


def test_a_wrong_declaration_is_noticed(triangle):
    assert triangle("origin,12,24,36 / 2020,100,150,165 / 2021,110,176 / 2022,120", incremental=True)[1] == {
        "looks_cumulative"
    }
    assert triangle("origin,12,24,36 / 2020,100,50,15 / 2021,110,66 / 2022,120")[1] == {"looks_incremental"}


def test_zero_and_unknown_stay_distinct(triangle):
    frame, codes = triangle("origin,12,24,36 / 2020,100,?,160 / 2021,100,0 / 2022,0")
    expected = {("2020", 12): 100, ("2020", 36): 160, ("2021", 12): 100, ("2021", 24): 0, ("2022", 12): 0}
    assert (cells(frame), codes) == (expected, set())


def test_zeros_that_fill_the_future_are_unknown(triangle):
    frame, codes = triangle("origin,12,24,36 / 2020,100,150,165 / 2021,110,176,0 / 2022,120,0,0")
    assert (cells(frame), codes) == (CELLS, {"future_zeros"})


def test_year_and_quarter_make_a_quarter_and_lags_follow_it(triangle):
    frame, _ = triangle("year,quarter,lag,paid / 2023,2,1,5 / 2023,2,2,7 / 2023,T3,1,6")
    assert cells(frame) == {("2023Q2", 3): 5, ("2023Q2", 6): 7, ("2023Q3", 3): 6}
    assert (frame["origin_start"][0].date(), frame["period"][0]) == (date(2023, 4, 1), 3)


def test_the_diagonal_shows_that_lags_are_quarters(triangle):
    frame, _ = triangle("origin,1,2,3,4,5,6 / 2021,1,2,3,4,5,6 / 2022,1,2")
    assert sorted(set(frame["age"])) == [3, 6, 9, 12, 15, 18]


def test_lags_of_no_known_unit_need_the_option(triangle):
    text = "origin,1,2,3 / 2021,1,2,3 / 2022,1"
    with pytest.raises(DataError, match='Pass --age-unit "months" or'):
        triangle(text)
    assert sorted(set(triangle(text, age_unit="years")[0]["age"])) == [12, 24, 36]


def test_lines_measures_premiums_and_prior(triangle):
    frame, _ = triangle(
        "Branche;Mesure;Exercice;Primes acquises;6;18 / Auto;Règlements;2019 et antérieurs;;;900"
        " / Auto;Règlements;2020;500;10;40 / AUTO;Charge;2020;500;30;45"
    )
    assert frame[["line", "measure", "origin", "age", "value"]].fillna({"age": 0}).to_numpy().tolist() == [
        ["Auto", "earned_premium", "2020", 0, 500],
        ["Auto", "incurred", "2020", 6, 30],
        ["Auto", "incurred", "2020", 18, 45],
        ["Auto", "paid", "prior", 18, 900],
        ["Auto", "paid", "2020", 6, 10],
        ["Auto", "paid", "2020", 18, 40],
    ]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("origin,12,24,36 / 2020,100,?,60 / 2021,1,2", {"incremental": True}, "row 2: .* at 24 months is unknown"),
        ("origin,12,24 / 2020,1,2 / 2020,3", {}, "row 3 .*also in t.csv, row 2"),
        ("origin,12,24 / 2020,1,2 / 2021Q1,3", {}, "another length"),
        ("origin,12,24 / 2020,1,2 / 2O21,3", {}, "row 3: column origin: '2O21'"),
        ("origin,12,24 / 2020,1,x / 2021,3", {}, "row 2: column 24: 'x'"),
        ("origin,12,2a,36 / 2020,1,2,3", {}, "'2a' of column 3 stands among the ages"),
        ("origin,l2,24,36 / 2020,1,2,3", {}, "'l2' of column 2"),
        ("origin,12,24, / 2020,1,2,3", {}, "'' of column 4"),
        ("Exer.,l2,24,36 / 2020,1,2,3", {}, "no column for origin"),
        ("origin,0,6,18 / 2020,1,2,3", {}, "amounts at age 0"),
        ("line,origin,age,value / a,2020,1,5 / a,2020,2,6 / b,2020,12,5 / b,2020,24,6", {}, "does not tell their unit"),
        ("origin;12;24 / 2020;1.234;2.345", {}, 'Pass --decimal ","'),
        ("age,2020,2021 / 12,1,2 / 24,3", {}, "no column for origin"),
        ("measure,origin,age,value / ultimate,2020,12,5", {}, "'ultimate' is none of paid"),
        ("2020,100,150 / 2021,110", {}, "does not look like a header"),
        ("origin,12,24", {}, "no value"),
        ("origin," + ",".join(map(str, range(1, limits.TRIANGLE_SIDE + 2))), {}, "limit of 600"),
        ("origin,12 / " + " / ".join(f"{n},1" for n in range(limits.TRIANGLE_SIDE + 1)), {}, "limit of 600"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_refusals(triangle, text, options, message):
    with pytest.raises(DataError, match=message):
        triangle(text, **options)


def test_wrong_usage(tmp_path):
    with pytest.raises(SettingsError, match="no file"):
        read_triangle_file(tmp_path / "absent.csv")
    with pytest.raises(SettingsError, match="age-unit"):
        read_triangle_file(tmp_path, age_unit="weeks")


@pytest.mark.parametrize(("name", "size", "first"), [("GenIns", 10, 357_848), ("MW2014", 17, 13_109)])
def test_published_triangles(shared, name, size, first):
    frame, _ = read_triangle_file(shared / "data" / "triangles" / f"{name}.csv")
    assert (len(frame), cells(frame)["1", 12], frame["age"].max()) == (size * (size + 1) // 2, first, 12 * size)
    assert frame["origin"].iloc[-1] == str(size)


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("2021", ["2021", " AY 2021", "2021.0"]),
        ("2021Q2", ["2021Q2", "2021-T2", "T2 2021", "2T2021"]),
        ("2021H2", ["2021S2", "H2-2021"]),
        ("2021-05", ["2021-05", "202105", "5/2021", "2021M5"]),
        ("7", ["7", "07"]),
        ("prior", ["Prior", "Antérieurs", "<2015", "2014 et ant.", "exercices antérieurs à 2015"]),
        (None, ["2021Q5", "2021-13", "", "total", "20211"]),
    ],
)
def test_origin_labels(label, spellings):
    assert {getattr(parse_origin(text), "label", None) for text in spellings} == {label}
