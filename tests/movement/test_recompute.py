import pandas as pd
import pytest

from cloture.core.results import Result
from cloture.settings.reserving import LineChoices
from cloture.steps.movement.recompute import recompute

SIGNED = {"line": "fire", "author": "Chief actuary", "reason": "Test"}


def today(rows):
    cells = [
        ("fire", "paid", str(2020 + i), pd.Timestamp(2020 + i, 1, 1), 12, 12 * j + 12, x)
        for i, row in enumerate(rows)
        for j, x in enumerate(row)
    ]
    triangles = pd.DataFrame(cells, columns=["line", "measure", "origin", "origin_start", "period", "age", "value"])
    reserves = pd.DataFrame({"origin": ["2020", "2021", "2022"], "paid": [row[-1] for row in rows], "reserve": 0.0})
    return Result(tables={"triangles": triangles, "reserves": reserves})


def test_novembers_exclusion_follows_its_ratio_into_december():
    previous = LineChoices(judgement=[{"action": "exclude", "origin": 2021, "age": 11, **SIGNED}])
    (same_settings, _), findings = recompute(
        "fire", today([[100, 150, 165], [100, 200], [80]]), previous, LineChoices(), 1
    )
    assert same_settings.tables["reserves"]["reserve"].iloc[-1] == pytest.approx(80 * 1.5 * 1.1 - 80)
    assert not findings


def test_settings_that_give_no_reserve_today_are_reported():
    result = today([[100, 150, 165], [100, 200], [80]])
    previous = LineChoices(judgement=[{"action": "method", "method": "cape_cod", **SIGNED}])
    recomputed, findings = recompute("fire", result, previous, LineChoices(), 12)
    assert recomputed == (result, result)
    assert [finding.code for finding in findings] == ["movement.not_recomputed"]


def test_decembers_exclusion_follows_its_ratio_into_january():
    result = today([[10, 100, 150], [10, 200], [10]])
    result.tables["triangles"]["age"] -= 11
    previous = LineChoices(judgement=[{"action": "exclude", "origin": 2020, "age": 12, **SIGNED}])
    current = LineChoices(judgement=[{"action": "exclude", "origin": 2020, "age": 13, **SIGNED}])
    assert recompute("fire", result, previous, current, 1) == ((result, result), [])


def test_an_incurred_factor_at_an_age_that_is_gone_lapses_alone():
    result = today([[100, 150, 165], [100, 200], [80]])
    paid = result.tables["triangles"]
    result.tables["triangles"] = pd.concat([paid, paid.assign(measure="incurred", value=2 * paid["value"])])
    method = {"action": "method", "method": "incurred_chain_ladder", **SIGNED}
    factor = {"action": "factor", "measure": "incurred", "age": 11, "factor": 1.2, **SIGNED}
    (same_settings, _), findings = recompute("fire", result, LineChoices(judgement=[method, factor]), LineChoices(), 1)
    assert same_settings.tables["reserves"]["reserve"].iloc[-1] == pytest.approx(160 * 1.75 * 1.1 - 80)
    assert [finding.code for finding in findings] == ["movement.judgement_lapsed"]
