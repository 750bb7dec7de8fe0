import pytest

from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Figure, Result
from cloture.core.rules import Rule
from cloture.core.text import Text
from cloture.report import summary
from cloture.report.attention import attention
from cloture.report.blocks import FigureTable
from cloture.report.document import report_html
from cloture.report.figures import Figures
from cloture.report.formats import Style
from cloture.report.grids import figure_grid
from cloture.report.paper import paper_html
from tests.report.gallery import words
from tests.report.pages import make_pack

STYLE = Style("en", "MAD")


def ask(question, pack):
    return question(pack, Figures(pack.result.figures), STYLE)


def points_of(pack):
    return attention(pack, Figures(pack.result.figures))


def close_of(reserve, ratio, lead="solvency2", **others):
    ratios = {None: ratio, lead: ratio, **others}
    by_regime = (Figure("solvency_ratio", value, segment=regime) for regime, value in ratios.items())
    return Result([Figure("reserve.selected", reserve), *by_regime])


def test_headlines_move_against_the_latest_earlier_close():
    earlier = [(Period(2025, 6), close_of(1, 1)), (Period(2025, 11), close_of(200e6, 1.8))]
    pack = make_pack(close_of(210e6, 1.755), earlier=earlier)
    cards = [(card.change.replace("\xa0", " "), card.remark) for card in ask(summary.headline_cards, pack)]
    assert cards == [("+10.0 M MAD (+5.0%)", "since Nov 2025"), ("−4.5 pts", "since Nov 2025")]
    assert report_html(pack).partition('id="trends"')[2].partition("</section>")[0].count("<svg") == 2


@pytest.mark.parametrize(
    ("others", "change", "remark", "trend"),
    [({"solvency2": 1.8}, "−5.0\xa0pts", "since Nov 2025", "180.0%"), ({}, "", "No figure for Nov 2025", "–")],
)
def test_a_ratio_is_never_compared_with_another_regime_s(others, change, remark, trend):
    pack = make_pack(close_of(1, 1.75), earlier=[(Period(2025, 11), close_of(1, 4.0, "morocco", **others))])
    card = ask(summary.headline_cards, pack)[-1]
    assert (card.change, card.remark) == (change, remark)
    trends = report_html(pack).partition('id="trends"')[2].partition("</section>")[0]
    assert f">{trend}<" in trends and "400.0%" not in trends


@pytest.mark.parametrize("key", ["statutory.surplus", "lat.surplus"])
@pytest.mark.parametrize(
    ("surpluses", "tone"),
    [
        ({}, "info"),
        ({None: 5, "a": 5, "b": 0}, "good"),
        ({None: -1e-7, "a": -1e-7}, "good"),
        ({None: 4, "a": 5, "b": -1}, "warning"),
        ({None: -1, "a": 1, "b": -2}, "error"),
        ({"a": 5}, "warning"),
        ({"a": -5}, "error"),
    ],
)
def test_a_verdict_is_good_only_if_the_company_and_every_line_pass(key, surpluses, tone):
    pack = make_pack(Result([Figure(key, value, line) for line, value in surpluses.items()]))
    assert ask(summary.verdicts, pack)[2 if key == "lat.surplus" else 1].tone == tone


@pytest.mark.parametrize(
    ("code", "severity", "word"),
    [
        ("reserving.tail", "warning", "Accepted"),
        ("intake.unread_file", "warning", "Accepted with warnings"),
        ("claims.dates", "waived", "Accepted with waivers"),
    ],
)
def test_the_verdict_on_the_data(code, severity, word):
    assert summary.data_verdict(make_pack(Result(findings=[Finding(code, words("x"), severity)]))).word.en == word


def test_attention_leads_with_uncovered_capital_and_counts_what_it_leaves_out():
    findings = [Finding(f"a.{n}", words(str(n))) for n in range(9)] + [Finding("a.z", words("waiver"), "waived")]
    rules = [Rule("r", "s", "unverified"), Rule("q", "s", "legal_text")]
    points = points_of(make_pack(Result([Figure("solvency_ratio", 0.9)], findings=findings, rules=rules)))
    said = [point.message.en for point in points]
    assert said[0].startswith("Own funds do not cover")
    assert said[1] == "waiver"
    assert said[-2].startswith("5 other")
    assert said[-1].endswith(": 1.")


def test_one_subject_s_warnings_do_not_crowd_out_another_s():
    findings = [Finding(code, words(code)) for code in [*(f"claims.{n}" for n in range(9)), "life.x", "solvency.x"]]
    points = points_of(make_pack(Result(findings=findings)))
    assert [point.message.en for point in points[:4]] == ["solvency.x", "claims.0", "life.x", "claims.1"]


def test_a_shortfall_comes_before_a_model_s_diagnostic():
    codes = ["solvency.x", "annuities.x", "annuities.inadequate"]
    points = points_of(make_pack(Result(findings=[Finding(code, words(code)) for code in codes])))
    assert (points[0].badge.fr, points[0].message.en) == ("Rentes", "annuities.inadequate")


@pytest.mark.parametrize(
    ("rest", "kept"),
    [(". Book it.", ". Book it."), (". See table annuity_reserves. Book it.", "."), (": " + "a rule, " * 30, ".")],
)
def test_the_first_screen_leaves_identifiers_and_long_lists_to_the_annex(rest, kept):
    fault = "The provision of the line is 1,234.5 short of the best estimate with its margin"
    pack = make_pack(Result(findings=[Finding("valuation.x", Text(fault + rest, fault + rest))]))
    (point,) = points_of(pack)
    assert point.message.en == fault + kept
    assert bool(point.more) == (rest != kept)
    assert fault + rest in report_html(pack)


def test_adequate_claims_do_not_hide_deficient_annuities():
    figures = [Figure("lat.surplus", 9), Figure("annuity.statutory", 50), Figure("annuity.lat_surplus", -1)]
    assert [verdict.tone for verdict in ask(summary.verdicts, make_pack(Result(figures)))[2:]] == ["good", "error"]


def test_a_working_paper_shows_its_warnings_and_vouches_for_no_check():
    warned = make_pack(Result(findings=[Finding("pricing.poor_fit", words("x"))]))
    assert "What needs attention" in paper_html(warned, "pricing", words("Price"), [])
    assert "No check failed" not in paper_html(make_pack(), "pricing", words("Price"), [])


def test_nil_steps_are_named_and_a_nil_opening_stays():
    steps = {"opening": 0, "scope": 0, "payments": -0.4, "new_claims": 5.4, "closing": 5}
    figures = Figures(Figure("movement.reserve", amount, segment=step) for step, amount in steps.items())
    grid = figure_grid(FigureTable(words("x"), ["movement.reserve"], "segment", skip_nil=True), figures, STYLE)
    assert [row[0].text for row in grid.rows] == ["opening", "payments", "new_claims", "closing"]
    assert (grid.totals, grid.note.en) == ([0, 3], "Nil: scope.")


@pytest.mark.parametrize(("company", "rows"), [(7, ["motor"]), (8, ["motor", "Company"])])
def test_the_company_s_row_does_not_repeat_its_only_line(company, rows):
    figures = Figures([Figure("paid", 7, "motor"), Figure("paid", company)])
    assert [row[0].text for row in figure_grid(FigureTable(words("x"), ["paid"]), figures, STYLE).rows] == rows


def test_the_annexes_hold_judgement_rules_and_what_was_skipped():
    pack = make_pack(
        Result(rules=[Rule("Minimum", "Order 1", "unverified")]),
        'language = "fr"',
        signed_entries=[{"setting": "reserving.x", "author": "Chief actuary", "reason": "A large claim", "tail": 1.02}],
        skipped={"life": {"en": "No members.", "fr": "Aucun adhérent."}},
    )
    page = report_html(pack)
    assert all(
        part in page for part in ("Chief actuary", "A large claim", "tail = 1.02", "Aucun adhérent.", "Non vérifiée")
    )


def test_a_check_shows_no_verdict_on_reserves():
    page = report_html(make_pack(status="checked"))
    assert "no reserve was calculated" in page
    assert "Liability adequacy" not in page
