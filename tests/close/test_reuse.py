import json
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from cloture.core.results import Figure, Result
from cloture.core.seeds import stream
from cloture.store import fingerprint
from cloture.store.codec import decode, encode
from tests.support import close, make_workspace, small_book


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
