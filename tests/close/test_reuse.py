import json
import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from cloture.core.results import Figure, Result
from cloture.core.seeds import stream
from cloture.store import fingerprint
from cloture.store.cache import Cache
from cloture.store.codec import decode, encode
from tests.support import close, invoke, make_workspace, small_book


def manifest(root, ending):
    return json.loads((root / ending.folder / "manifest.json").read_bytes())


def states(root, ending):
    return {task["name"]: task["state"] for task in manifest(root, ending)["tasks"] if task["state"] != "ran"}


def numbers(root, ending):
    return {path.name: path.read_bytes() for path in (root / ending.folder).rglob("*.parquet")}


def test_an_unchanged_close_computes_nothing_and_keeps_the_earlier_run(closed):
    root, first = closed
    before = numbers(root, first)
    second = close(root)
    assert (second.computed, second.reused) == (0, first.computed)
    assert second.folder != first.folder
    assert numbers(root, second) == numbers(root, first) == before


def test_a_repeated_run_has_its_own_name_and_reason_and_the_same_contents(closed):
    root, first = closed
    second = close(root, reason="once more")
    old, new = ((root / ending.folder / "report.html").read_text("utf-8") for ending in (first, second))
    assert second.run_id in new and "once more" in new and first.run_id not in new
    before, after = (page.partition("<main>")[2].partition('id="provenance"')[0] for page in (old, new))
    assert "motor" in after and after.replace(second.run_id, first.run_id) == before
    old, new = (
        str([list(sheet.values) for sheet in openpyxl.load_workbook(root / ending.folder / "workbook.xlsx")])
        for ending in (first, second)
    )
    assert f"Run {second.run_id}" in new and new.replace(second.run_id, first.run_id) == old
    old, new = manifest(root, first), manifest(root, second)
    assert [name for name in old if old[name] != new[name]] == [
        *("run_id", "reason", "started", "computed", "reused", "tasks", "files")
    ]
    assert [task["fingerprint"] for task in new["tasks"]] == [task["fingerprint"] for task in old["tasks"]]
    assert invoke("verify", "-w", root).returncode == 0


def test_a_run_is_not_repeated_once_the_close_before_it_has_changed(closed):
    root, _ = closed
    close(make_workspace(root, period="2024-12", **small_book("2024-12-31")), "2024-12")
    assert close(root).computed > 0
    assert close(root).computed == 0


def test_a_comment_in_the_settings_computes_nothing(closed):
    root, first = closed
    second = close(make_workspace(root, "# a comment\n"))
    assert (second.computed, numbers(root, second)) == (0, numbers(root, first))


def test_a_line_that_states_a_default_is_not_one_that_inherits(closed):
    root, _ = closed
    settings = '[triangles]\norigin = "report"\n[triangles.lines.motor]\nmax_origins = 9\n'
    inheriting = close(make_workspace(root, settings))
    stating = close(make_workspace(root, settings + 'origin = "accident"\n'))
    by_report = [
        [finding.line for finding in ending.result.findings if finding.code == "triangles.report_origins"]
        for ending in (inheriting, stating)
    ]
    assert by_report == [["fire", "motor"], ["fire"]]
    changes = json.loads(invoke("diff", inheriting.run_id, stating.run_id, "-w", root, "--json").stdout)["settings"]
    assert changes == [{"name": "triangles.lines.motor.origin", "before": "report", "after": "accident"}]


def test_fixing_one_motor_claim_leaves_the_other_line_alone(closed):
    root, first = closed
    book = small_book()
    book["transactions"].loc[0, "paid"] += 100  # C000 is a motor claim
    second = close(make_workspace(root, **book))
    done = states(root, second)
    assert {state for name, state in done.items() if name.endswith(": fire")} == {"reused"}
    assert {state for name, state in done.items() if name.endswith(": motor")} == {"computed"}
    assert done["Read: claims"] == "reused"
    assert second.result.value("paid", "motor") == pytest.approx(first.result.value("paid", "motor") + 100)


def test_new_code_is_never_served_old_results(closed, monkeypatch):
    root, first = closed
    monkeypatch.setitem(fingerprint.versions(), "code", "another")
    assert close(root).computed == first.computed


def test_a_damaged_cache_or_a_lost_snapshot_is_computed_again(closed):
    root, first = closed
    for path in (root / ".cloture" / "cache").iterdir():
        content = path.read_bytes()
        path.write_bytes(content.replace(b"motor", b"rotom"))
    shutil.rmtree(root / "record" / "snapshots")
    second = close(root)
    assert numbers(root, second) == numbers(root, first)
    assert states(root, second)["Read: claims"] == "computed"


def test_a_fresh_run_replaces_a_wrong_cached_result(closed):
    root, first = closed
    cache = Cache(root / ".cloture" / "cache")
    (key,) = (task["fingerprint"] for task in manifest(root, first)["tasks"] if task["name"] == "Build the triangles")
    right = cache.get(key)
    cache.put(key, encode(Result([Figure("paid", 1.0)])))
    assert close(root, reuse=False).reused == 0
    assert cache.get(key) == right


EDITS = st.lists(
    st.tuples(st.sampled_from(["pay", "drop", "reserve", "line", "seed", "shuffle"]), st.integers(0, 119)),
    min_size=1,
    max_size=3,
)


@settings(max_examples=6, phases=[Phase.generate])
@given(edits=EDITS)
def test_a_rerun_equals_a_run_from_nothing_bit_for_bit(closed_once, tmp_path_factory, edits):
    book, extra = small_book(), ""
    for kind, number in edits:
        payments = book["transactions"]
        if kind == "pay":
            payments.loc[payments.index[number], "paid"] += number + 1
        elif kind == "reserve":
            payments.loc[payments.index[number], "case_reserve"] += 50
        elif kind == "drop":
            book["transactions"] = payments.drop(payments.index[number])
        elif kind == "shuffle":
            book["transactions"] = payments.sample(frac=1, random_state=number)
        elif kind == "line":
            book["claims"].loc[number, "line"] = ("fire", "motor")[number % 2]
        else:
            extra = f"[close]\nseed = {number}\n"
    warm = make_workspace(shutil.copytree(closed_once[0], tmp_path_factory.mktemp("warm") / "w"), extra, **book)
    cold = make_workspace(tmp_path_factory.mktemp("cold"), extra, **book)
    rerun, fresh = close(warm), close(cold)
    assert fresh.reused == 0
    assert rerun.reused > 0 or len(edits) > 1  # editing both extracts can leave nothing to reuse
    assert numbers(warm, rerun) == numbers(cold, fresh)


def test_a_fingerprint_follows_content_and_refuses_what_has_none(tmp_path):
    table = pd.DataFrame({"line": ["a", "b"], "value": [1.0, 2.0]})
    changed = [table.assign(value=[1.0, np.nextafter(2, 3)]), table[::-1], table.rename(columns={"value": "v"})]
    assert fingerprint.describe(table) == fingerprint.describe(table.copy())
    assert all(fingerprint.describe(table) != fingerprint.describe(other) for other in changed)
    with pytest.raises(TypeError, match="no content"):
        fingerprint.describe(tmp_path)


@pytest.mark.parametrize("rows", [0, 500])
def test_a_fingerprint_tells_apart_texts_that_join_up_alike(rows):
    endings = [["ab", "c"], ["a", "bc"], ["abc", ""], ["abc", None], [None, "abc"], ["abc", "nan"]]
    tables = [pd.DataFrame({"line": ["x"] * rows + ending}) for ending in endings]
    assert len({fingerprint.table_digest(table) for table in tables}) == len(endings)
    pieces = pd.concat([tables[0], tables[1]])
    assert fingerprint.table_digest(pieces.iloc[rows + 2 :]) == fingerprint.table_digest(tables[1])


def test_a_figure_that_is_not_finite_is_left_out_with_a_finding():
    kept = decode(encode(Result([Figure("paid", 1.0), Figure("mack.se", np.nan, "motor")])), "task")
    assert kept.figures == [Figure("paid", 1.0)]
    assert [(finding.code, finding.line) for finding in kept.findings] == [("figures.not_finite", "motor")]


def test_a_stream_depends_on_the_seed_and_the_name_alone():
    draws = [
        stream(*key).random() for key in [(1, "a", "motor"), (1, "a", "fire"), (2, "a", "motor"), (1, "a", "motor")]
    ]
    assert draws[0] == draws[3]
    assert len(set(draws)) == 3
