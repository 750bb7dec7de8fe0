import hashlib
import json

import pandas as pd
import pytest

from tests.support import close, invoke, make_workspace, small_book

TAIL = """
[[reserving.judgement]]
action = "tail"
line = "motor"
factor = 1.1
author = "Chief actuary"
reason = "Long cases"
"""


def ask(root, *words):
    done = invoke(*words, "-w", root, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def chain_ladder(book, line, tail=1.0):
    """The reserve, straight from the extracts."""
    rows = book["transactions"].merge(book["claims"].query("line == @line"))
    origin = rows["accident_date"].str[:4].astype(int)
    paid = rows.pivot_table("paid", origin, rows["date"].str[:4].astype(int) - origin, "sum").cumsum(axis=1).to_numpy()
    ultimate = [row[~pd.isna(row)][-1] for row in paid]
    latest = sum(ultimate)
    for age in range(4):
        factor = paid[: 5 - age, age + 1].sum() / paid[: 5 - age, age].sum()
        ultimate = [amount * (factor if row >= 5 - age else 1) for row, amount in enumerate(ultimate)]
    return tail * sum(ultimate) - latest


def test_explain_walks_from_a_figure_to_the_files_and_leaves_other_lines_out(closed):
    root, first = closed
    story = ask(root, "explain", "reserve.selected", "--line", "Motor")
    assert story["figures"] == [
        {"line": "motor", "segment": None, "value": pytest.approx(chain_ladder(small_book(), "motor"))}
    ]
    assert story["made_by"] == ["Estimate the reserves: motor"]
    assert not [task for task in story["tasks"] if "fire" in task["name"]]
    files = {source["name"]: source["sha256"] for task in story["tasks"] for source in task["sources"]}
    assert files == {
        f"inbox/2025-12/{path.name}": hashlib.sha256(path.read_bytes()).hexdigest()
        for path in (root / "inbox/2025-12").iterdir()
    }
    printed = invoke("explain", "reserve.selected", "--run", first.run_id[-6:], "-w", root).stdout
    assert all(words in printed for words in ("Estimate the reserves: fire", "claims.csv", "average="))


def test_explain_names_the_rules_behind_a_statutory_figure(tmp_path):
    invoke("init", tmp_path, "--example", "workers-comp-2008")
    close(tmp_path, "2008-12")
    story = ask(tmp_path, "explain", "reserve.statutory")
    assert story["figures"][0]["value"] == pytest.approx(1_236_776, abs=5)
    assert any("Morocc" in rule["name"] + rule["source"] for task in story["tasks"] for rule in task["rules"])


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        (["reserve.selcted"], "reserve.selected"),
        (["paid", "--line", "marine"], "fire, motor"),
        (["paid", "--run", "x"], "history"),
    ],
)
def test_explain_says_what_there_is(closed, words, hint):
    done = invoke("explain", *words, "-w", closed[0])
    assert (done.returncode, hint in done.stderr) == (2, True)


def test_diff_names_rows_and_settings_and_splits_the_change(closed):
    root, first = closed
    book = small_book()
    book["transactions"].loc[0, "paid"] += 400
    book["transactions"] = book["transactions"].drop(12)[::-1]  # C002 is motor too; the order is no change
    second = close(make_workspace(root, TAIL, **book))
    found = ask(root, "diff", first.run_id, second.run_id)

    [rows] = found["rows"]
    assert (rows["extract"], rows["changed"], rows["added"], rows["removed"]) == ("transactions", 1, 0, 1)
    assert [(row["side"], row["claim_id"]) for row in rows["rows"]] == [
        ("before", "C000"),
        ("after", "C000"),
        ("before", "C002"),
    ]
    assert {"name": "reserving.judgement[1].factor", "before": None, "after": 1.1} in found["settings"]
    moved = {row["line"]: row for row in found["figures"] if row["key"] == "reserve.selected" and not row["segment"]}
    assert set(moved) == {"motor", None}
    before, fixed, after = (
        chain_ladder(small_book(), "motor"),
        chain_ladder(book, "motor"),
        chain_ladder(book, "motor", 1.1),
    )
    assert [moved[None][part] for part in ("data", "assumptions", "code")] == pytest.approx(
        [fixed - before, after - fixed, 0]
    )
    assert "1 rows changed" in invoke("diff", first.run_id, second.run_id, "-w", root).stdout

    shown = ask(root, "show", second.run_id)
    assert [(entry["author"], entry["factor"]) for entry in shown["signed_entries"]] == [("Chief actuary", 1.1)]
    assert {"user", "seed", "versions", "inputs", "tasks", "started", "finished"} <= set(shown)
