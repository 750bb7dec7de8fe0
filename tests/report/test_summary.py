import pytest

from cloture.core.findings import Finding
from cloture.core.period import Period
from cloture.core.results import Figure, Result
from cloture.core.rules import Rule
from cloture.report import summary
from cloture.report.document import report_html
from cloture.report.figures import Figures
from cloture.report.formats import Style
from tests.report.gallery import words
from tests.report.pages import make_pack

STYLE = Style("en", "MAD")


def ask(question, pack):
    return question(pack, Figures(pack.result.figures), STYLE)


def close_of(reserve, ratio):
    return Result([Figure("reserve.selected", reserve), Figure("solvency_ratio", ratio)])


def test_headlines_move_against_the_latest_earlier_close():
    earlier = [(Period(2025, 6), close_of(1, 1)), (Period(2025, 11), close_of(200e6, 1.8))]
    pack = make_pack(close_of(210e6, 1.755), earlier=earlier)
    cards = [(card.change.replace("\xa0", " "), card.remark) for card in ask(summary.headline_cards, pack)]
    assert cards == [("+10.0 M MAD (+5.0%)", "since Nov 2025"), ("−4.5 pts", "since Nov 2025")]
    assert report_html(pack).partition('id="trends"')[2].partition("</section>")[0].count("<svg") == 2


@pytest.mark.parametrize("key", ["statutory.surplus", "lat.surplus"])
@pytest.mark.parametrize(
    ("surpluses", "tone"),
    [
        ({}, "info"),
        ({None: 5, "a": 5, "b": 0}, "good"),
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
    points = ask(summary.attention, make_pack(Result([Figure("solvency_ratio", 0.9)], findings=findings, rules=rules)))
    said = [point.message.en for point in points]
    assert said[0].startswith("Own funds do not cover")
    assert said[1] == "waiver"
    assert said[-2].startswith("5 other")
    assert said[-1].endswith(": 1.")


def test_one_subject_s_warnings_do_not_crowd_out_another_s():
    findings = [Finding(code, words(code)) for code in [*(f"claims.{n}" for n in range(9)), "life.x", "solvency.x"]]
    points = ask(summary.attention, make_pack(Result(findings=findings)))
    assert [point.message.en for point in points[:4]] == ["solvency.x", "claims.0", "life.x", "claims.1"]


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
