import re

import numpy as np
import pandas as pd
import pytest
from babel.numbers import format_decimal
from hypothesis import given
from hypothesis import strategies as st

from cloture.core.results import Figure
from cloture.report import blocks as b
from cloture.report.charts.plot import thin
from cloture.report.charts.scale import round_ticks, scale_for
from cloture.report.figures import Figures, card_for
from cloture.report.formats import Style
from cloture.report.render import Renderer
from tests.report.gallery import triangle, words

TITLE, AXIS = words("Title"), b.Axis(words("Axis"))
amounts = st.floats(-1e13, 1e13).map(lambda amount: round(amount, 4))


def html(block, figures=(), language="en"):
    return str(Renderer(Figures(figures), Style(language, "MAD")).block(block))


def rows(markup):
    return [re.findall(r"<t[dh][^>]*>([^<]*)", row) for row in re.findall(r"<tr[^>]*>(.*?)</tr>", markup, re.S)]


@given(st.integers(1, 10**14))
def test_amounts_are_written_as_babel_writes_them(cents):
    for language in ("en", "fr"):
        expected = format_decimal(cents / 100, "#,##0.00", language).replace("\u202f", "\xa0")
        assert Style(language).digits(cents / 100, 2) == expected


@pytest.mark.parametrize(
    ("value", "format", "english", "french"),
    [
        (-1234567.8, "money", "−1,234,568", "−1\xa0234\xa0568"),
        (117.969, "money", "117.97", "117,97"),
        (1.8234, "ratio", "182.3%", "182,3\xa0%"),
        (0.0235, "ratio", "2.35%", "2,35\xa0%"),
        (0.000012, "factor", "0.000012", "0,000012"),
        (2025, "years", "2025", "2025"),
        (float("nan"), "money", "–", "–"),
        (pd.Timestamp("2025-02-01"), "date", "1 Feb 2025", "01/02/2025"),
    ],
)
def test_formats(value, format, english, french):
    assert (Style("en").number(value, format), Style("fr").number(value, format)) == (english, french)


@pytest.mark.parametrize(
    ("value", "amounts_in", "shown"),
    [
        (1_234_567, 1, "1.23 M MAD"),
        (1_234_567, 1000, "1,234.6 M MAD"),
        (950, 1000, "950 k MAD"),
        (2.5e10, 1, "25.0 bn MAD"),
    ],
)
def test_a_card_allows_for_extracts_in_thousands(value, amounts_in, shown):
    card = card_for(Figure("paid", value), Style("en", "MAD", amounts_in))
    assert f"{card.number} {card.unit}".replace("\xa0", " ") == shown


@given(amounts, amounts)
def test_ticks_cover_the_data_and_have_distinct_labels(one, other):
    low, high = sorted((one, other))
    ticks = round_ticks(low, high)
    slack = (ticks[1] - ticks[0]) * 1e-6
    assert ticks[0] - slack <= low <= high <= ticks[-1] + slack
    labels = [label for label, _ in scale_for([low, high], "money", Style()).ticks]
    assert 2 <= len(set(labels)) == len(labels) <= 9


def test_ages_in_months_are_ticked_in_whole_years():
    assert [at for _, at in scale_for([12, 24, 36, 48], "count", Style(), tight=True).ticks] == [12, 24, 36, 48]


def test_thinning_keeps_the_ends_and_the_peaks():
    y = np.zeros(100_000)
    y[[777, 55_555]] = 9, -9
    kept = thin(y, 240)
    assert len(kept) <= 240
    assert {0, 777, 55_555, 99_999} <= set(kept)


def test_bars_are_as_long_as_their_values():
    markup = html(b.Bars(TITLE, ["a", "b", "c"], [("s", [100, 300, -200])]))
    lengths = [float(width) for width in re.findall(r'<rect[^>]* width="([\d.]+)"', markup)]
    assert np.array(lengths) / lengths[0] == pytest.approx([1, 3, 2], abs=0.01)


def test_a_waterfall_says_when_its_axis_is_cut():
    assert "cut short" in html(b.Waterfall(TITLE, ("a", 1000), [("b", 10)], ("c", 1010)))
    assert "cut short" not in html(b.Waterfall(TITLE, ("a", 10), [("b", 1000)], ("c", 1010)))


@pytest.mark.parametrize(
    "block",
    [
        b.Waterfall(TITLE, ("a", 0), [], ("c", 0)),
        b.Waterfall(TITLE, ("a", -5), [("b", -1)], ("c", -6)),
        b.Tree(TITLE, b.Node("a", 0)),
        b.Bars(TITLE, ["a"], [("s", [0])]),
        b.Plot(TITLE, AXIS, AXIS, [b.Series("s", [1], [0], "columns")]),
        b.Plot(TITLE, b.Axis(TITLE, log=True), b.Axis(TITLE, log=True), [b.Series("s", [0, 1, 90], [1, 2, np.inf])]),
        b.Heatmap(TITLE, pd.DataFrame([[0.0, np.nan]]), shade="column"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_flat_data_still_draws(block):
    markup = html(block)
    assert "Title" in markup
    assert not re.search(r"nan|inf", markup)


def test_blocks_with_nothing_to_show_leave_no_heading():
    empty = [
        b.Cards(["paid"]),
        b.FigureTable(TITLE, ["paid"]),
        b.Table(TITLE, pd.DataFrame(), [b.Field("a", "A")]),
        b.Heatmap(TITLE, pd.DataFrame([[np.nan]])),
        b.Plot(TITLE, AXIS, AXIS, [b.Series("s", [], [])]),
        b.Bars(TITLE, ["a"], [("s", [None])]),
    ]
    assert html(b.Group(TITLE, empty)) == ""


def test_a_missing_figure_is_a_dash_and_no_total_is_made_up():
    figures = [Figure("paid", 1000, "a"), Figure("paid", 0, "b"), Figure("case_reserve", 5, "b")]
    assert rows(html(b.FigureTable(TITLE, ["paid", "case_reserve"]), figures))[1:] == [
        ["a", "1,000", "–"],
        ["b", "0", "5"],
    ]


def test_a_long_table_counts_what_it_leaves_out_and_speaks_french():
    frame = pd.DataFrame({"label": ["Paid"] * 5, "label_fr": ["Payé"] * 5})
    markup = html(b.Table(TITLE, frame, [b.Field("label", "L")], limit=2), language="fr")
    assert rows(markup) == [["L"], ["Payé"], ["Payé"]]
    assert "sur 5\xa0; 3 ne sont pas" in markup


def test_a_wide_table_continues_underneath_and_loses_no_column():
    frame = pd.DataFrame([{"name": "a"} | {str(n): 10**9 + n for n in range(20)}])
    fields = [b.Field("name", "Name"), *(b.Field(str(n), str(n), "money") for n in range(20))]
    body = rows(html(b.Table(TITLE, frame, fields)))[1::2]
    assert len(body) > 1
    assert {row[0] for row in body} == {"a"}
    assert [cell for row in body for cell in row[1:]] == [f"{10**9 + n:,}" for n in range(20)]


def test_a_heat_map_marks_the_excluded_cell_and_states_its_unit():
    grid = triangle(12) * 100
    markup = html(b.Heatmap(TITLE, grid, marked=frozenset({("2020", 24)})))
    assert re.findall(r'h\d+ excluded">([^<]*)', markup) == [f"{grid.loc['2020', 24] / 1e6:,.0f}"]
    assert "M\xa0MAD" in markup


def test_a_monthly_triangle_stays_small():
    markup = html(b.Heatmap(TITLE, triangle(144)))
    assert "144 × 144" in markup
    assert len(markup) < 25_000
