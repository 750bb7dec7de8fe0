import pytest

from tests.support import COMPANY, close, codes, make_workspace
from tests.triangles.cases import as_extract, steady, steady_payments

BEFORE = [[100, 150, 165], [110, 176], [120]]
TODAY = [[100, 150, 165, 170], [110, 176, 190], [120, 174], [130]]
SETTINGS = "[valuation.curve]\nflat_rate = 0.05\n[reserving]\ndraws = 100\n"


def triangle(rows, line="fire"):
    return "".join(
        f"{line},paid,{2020 + i},{12 * j + 12},{x}\n" for i, row in enumerate(rows) for j, x in enumerate(row)
    )


def judgement(entry):
    return f'[[reserving.judgement]]\nline = "fire"\nauthor = "Chief actuary"\nreason = "Test"\n{entry}\n'


def closed(root, period, triangles, settings="", **options):
    make_workspace(
        root, SETTINGS + settings, period, triangles="line,measure,origin,age,value\n" + triangles, **options
    )
    return close(root, period).result


def chain_ladder(first, second, third):
    return 190 * (third - 1) + 174 * (second * third - 1) + 130 * (first * second * third - 1)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("years")


@pytest.fixture(scope="module")
def years(root):
    before = closed(root, "2022-12", triangle(BEFORE, "Fire") + triangle(BEFORE, "gone") + triangle(BEFORE, "restated"))
    lines = triangle(TODAY) + triangle(TODAY, "added") + triangle([*TODAY[:2], [126, 174], [130]], "restated")
    override = judgement('action = "ultimate"\norigin = 2020\nultimate = 177')
    return before, closed(root, "2023-12", lines, "[reserving.lines.fire]\nwindow = 1\n" + override)


def test_assumptions_and_judgement_are_recomputed(years):
    steps = years[1].by_segment("movement.reserve", "fire")
    plain, latest = chain_ladder(500 / 330, 355 / 326, 170 / 165), chain_ladder(174 / 120, 190 / 176, 170 / 165)
    assert steps["opening"] == years[0].value("reserve.selected", "Fire")
    assert steps["payments"] == -(5 + 14 + 54 + 130)
    assert steps["new_claims"] == pytest.approx(130 * 500 / 330 * 355 / 326 * 170 / 165)
    assert steps["actual_vs_expected"] == pytest.approx(73 - 17.6 - 120 * (326 / 210 - 1))
    assert steps["assumptions"] == pytest.approx(latest - plain)
    assert steps["judgement"] == pytest.approx(7)


def test_lines_that_come_go_or_are_restated_keep_the_companys_bridge_whole(years):
    before, today = years
    assert today.value("movement.reserve", "gone", "scope") == pytest.approx(-before.value("reserve.selected", "gone"))
    assert today.value("movement.reserve", "restated", "restated") == -6
    assert {"movement.scope", "movement.restated", "movement.provision_released"} <= codes(today)
    *steps, closing = today.by_segment("movement.best_estimate").values()
    assert steps[0] == pytest.approx(before.value("best_estimate.claims"))
    assert sum(steps) == pytest.approx(closing) == today.value("best_estimate.claims")


def test_the_development_table_prefers_what_was_published(years):
    rows = years[1].tables["claims_development"].query("line == 'fire' and origin == '2021'")
    assert list(rows["basis"]) == ["re-estimated", "published", "published"]
    assert list(rows["development_year"]) == [1, 2, 3]
    assert rows["ultimate"].iloc[1] == pytest.approx(176 * 1.1)


def test_a_lapsed_judgement_and_a_new_kind_of_origin_are_reported(tmp_path):
    closed(tmp_path, "2022-12", triangle(BEFORE), judgement('action = "ultimate"\norigin = 2020\nultimate = 177'))
    without_2020 = "".join(row + "\n" for row in triangle(TODAY).splitlines() if ",2020," not in row)
    result = closed(tmp_path, "2023-12", without_2020, '[triangles]\norigin = "report"\n')
    assert {"movement.judgement_lapsed", "movement.origins_recut"} <= codes(result)
    assert result.value("movement.reserve", "fire", "scope") == pytest.approx(-12)


def test_amounts_in_another_unit_are_not_compared(root, years):
    result = closed(root, "2024-12", triangle([[*TODAY[0], 170]]), company=COMPANY + "amounts_in = 1000\n")
    assert "movement.other_unit" in codes(result)
    assert "journal" not in result.tables


def test_amounts_left_in_the_settings_from_the_previous_close_are_queried(tmp_path, years):
    settings = "[reserving.lines.fire]\nbooked = 150\n" + judgement(
        'action = "ultimate"\norigin = 2022\nultimate = 200'
    )
    stale = {"reserving.booked_carried_over", "reserving.ultimate_carried_over"}
    closed(tmp_path, "2022-12", triangle(BEFORE), settings)
    assert stale <= codes(closed(tmp_path, "2023-12", triangle(TODAY), settings))
    assert not stale & codes(years[1])


def test_a_steady_book_in_fiscal_years_moves_by_its_claims_alone_across_a_change_of_grain(tmp_path):
    """Accidents cost 1,000 a month from July 2020. The year ends in June."""
    for month, grain in ((8, "year"), (11, "month")):
        cells = as_extract(steady(month).loc["2020-07":], "fire")
        settings = f'fiscal_year_end = 6\n{SETTINGS}[triangles]\ngrain = "{grain}"\n'
        make_workspace(tmp_path, settings, f"2025-{month:02d}", triangles=cells)
        result = close(tmp_path, f"2025-{month:02d}").result
    steps = result.by_segment("movement.reserve")
    assert steps["opening"] == pytest.approx(steps["closing"]) == steady_payments().sum()
    assert (steps["new_claims"], steps["payments"]) == pytest.approx((3000, -3000))
    assert list(result.by_segment("movement.run_off", "fire").values()) == pytest.approx([0] * 6, abs=0.01)
    latest = result.tables["claims_development"].query("line == 'fire'").groupby("origin")["ultimate"].last()
    assert latest.to_dict() == pytest.approx({**dict.fromkeys(map(str, range(2021, 2026)), 12_000), "2026": 5000})
