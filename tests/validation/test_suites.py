"""Great Expectations: its traps, the batches, and the workspace's own suites."""

import json
import socket
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

from cloture.core.errors import SettingsError
from cloture.core.period import Period
from cloture.core.text import Text
from cloture.intake.extracts import EXTRACTS
from cloture.intake.spec import Column, Extract
from cloture.intake.validation import batches, great
from cloture.intake.validation.register import Rulings
from cloture.intake.validation.suites import expectations
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.validation.extract import check_extract
from cloture.store.fingerprint import versions
from tests.triangles_sql.books import stored
from tests.validation.checking import CLEAN, checked, errors, message, offenders

THINGS = Extract(
    "things",
    Text("Things", "Choses"),
    (
        Column("name", "text", False),
        Column("rate", "number", False),
        Column("size", "number", False),
        Column("day", "date", False),
        Column("kind", "name", False),
    ),
)
BETWEEN = "expect_column_values_to_be_between"
ROWS = pd.DataFrame(
    {
        "name": list("abcdefgha"),
        "rate": [1, 1, 1, 1, 1, None, 2, 9, 7],
        "size": [0, 2, 2, 0, 0, 1, 1, 1, 8],
        "day": ["2020-01-01"] * 8 + ["1999-01-01"],
        "kind": ["x"] * 7 + ["y"] * 2,
    }
)


def suite(kind, name="things", meta=None, **kwargs):
    entry = {"type": kind, "kwargs": kwargs, "meta": {"check": "own"} if meta is None else meta}
    return json.dumps({"name": name, "expectations": [entry]})


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setitem(EXTRACTS, "things", THINGS)

    def check(rows, text):
        site, snapshots = stored(tmp_path, things=rows)
        (tmp_path / "own.json").write_text(text)
        own = site.archive(tmp_path / "own.json", "expectations/own.json")
        return check_extract(site, "things", snapshots, Valuation(Period(2025, 12)), [own], Rulings())

    return check


def status(result, check="own"):
    return result.tables["checks"].set_index("check").loc[check, "status"]


def test_a_column_without_values_is_not_a_pass(run, monkeypatch):
    assert status(run("name,rate\na,\n", suite(BETWEEN, column="rate", min_value=0))) == "not_run"
    monkeypatch.setitem(EXTRACTS, "things", replace(THINGS, columns=(Column("name", "text"), Column("rate", "number"))))
    assert errors(run("name,rate\na,\n", suite(BETWEEN, column="rate", min_value=0))) == {"things.rate_missing"}


def test_infinity_does_not_pass_for_at_least_zero(run):
    result = run("name,rate\na,1\nb,inf\n", suite(BETWEEN, column="rate", min_value=0))
    assert offenders(result, "things.rate_not_finite") == [3]


def test_an_empty_table_does_not_pass_for_not_null(run):
    result = run("name,rate\n", suite("expect_column_values_to_not_be_null", column="rate"))
    assert errors(result) == {"things.empty"}
    assert status(result) == "not_run"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (suite(BETWEEN, column="rat", min_value=0), "own.json, expectation 1: things has no column 'rat'"),
        (suite("expect_miracles", column="rate"), "cannot run expect_miracles"),
        (suite(BETWEEN, column="rate", minimum=0), "cannot run"),
        (suite(BETWEEN, column="name", min_value=0), "cannot run"),
        (suite(BETWEEN, name="thing"), "names no extract"),
        (suite(BETWEEN, meta={"check": "things.empty"}, column="rate"), "exists already"),
        (suite(BETWEEN, meta={"risk": "rain"}, column="rate"), "is one of mail"),
        (suite(BETWEEN, column="rate", row_condition="size > 1"), "row_condition as an object"),
        ("{", "not valid JSON"),
        ("[]", "not a suite"),
    ],
)
def test_a_faulty_suite_is_named_and_never_skipped(run, text, words):
    with pytest.raises(SettingsError, match=words):
        run(ROWS, text)


ONLY_X = {"type": "comparison", "column": {"name": "kind"}, "operator": "==", "parameter": "x"}


@pytest.mark.parametrize(
    ("kind", "kwargs"),
    [
        (BETWEEN, {"column": "rate", "max_value": 5}),
        (BETWEEN, {"column": "rate", "max_value": 5, "mostly": 0.75}),
        (BETWEEN, {"column": "rate", "max_value": 5, "mostly": 0.76}),
        (BETWEEN, {"column": "rate", "max_value": 1, "row_condition": ONLY_X}),
        ("expect_column_values_to_not_be_null", {"column": "rate", "mostly": 0.88}),
        ("expect_column_values_to_not_be_null", {"column": "rate", "mostly": 0.89}),
        ("expect_column_values_to_be_unique", {"column": "name"}),
        ("expect_column_values_to_match_regex", {"column": "name", "regex": "^[a-f]$"}),
        ("expect_column_pair_values_a_to_be_greater_than_b", {"column_A": "rate", "column_B": "size"}),
        ("expect_column_mean_to_be_between", {"column": "rate", "max_value": 2.9}),
        ("expect_column_mean_to_be_between", {"column": "rate", "max_value": 2.8}),
        ("expect_table_row_count_to_equal", {"value": 9}),
        ("expect_table_row_count_to_equal", {"value": 8}),
    ],
)
def test_batches_give_the_verdict_of_the_whole_table(run, monkeypatch, kind, kwargs):
    sizes = []
    monkeypatch.setattr(batches, "BATCH_ROWS", 3)
    monkeypatch.setattr(batches, "judge", lambda e, rows, **k: sizes.append(len(rows)) or great.judge(e, rows, **k))
    text = suite(kind, **kwargs)
    result, whole = run(ROWS, text), great.judge(expectations(THINGS, {"own.json": text})[-1], ROWS)
    assert (status(result) == "passed") == whole.success
    if whole.unexpected and not whole.success:
        assert offenders(result, "own") == [position + 2 for position in whole.unexpected]
    if kind == BETWEEN:
        assert max(sizes[1:]) <= 3


def test_dates_and_names_are_compared_as_such(run):
    assert offenders(run(ROWS, suite(BETWEEN, column="day", min_value="2000-01-01")), "own") == [10]
    in_set = "expect_column_values_to_be_in_set"
    assert offenders(run(ROWS, suite(in_set, column="day", value_set=["2020-01-01"])), "own") == [10]
    assert offenders(run(ROWS, suite(in_set, column="kind", value_set=["X"])), "own") == [9, 10]


def test_a_whole_column_is_never_loaded_past_the_limit(run, monkeypatch):
    monkeypatch.setattr(batches, "WHOLE_CELLS", 8)
    with pytest.raises(SettingsError, match="needs its whole columns"):
        run(ROWS, suite("expect_column_mean_to_be_between", column="rate", max_value=3))


@pytest.mark.parametrize("kind", ["expect_column_values_to_be_null", "expect_column_distinct_values_to_be_in_set"])
def test_a_personal_value_is_never_shown(run, monkeypatch, kind):
    secret = replace(THINGS, columns=(Column("name", "text", personal=True),), key=("name",))
    monkeypatch.setitem(EXTRACTS, "things", secret)
    result = run("name\nAmina\nAmina\n", suite(kind, column="name", **({"value_set": ["x"]} if "set" in kind else {})))
    assert errors(result) == {"own", "things.duplicate"}
    assert "Amina" not in str(result.findings) + result.tables["offending_rows"].to_csv()


def test_nothing_is_sent_or_printed(run, monkeypatch, capfd):
    attempts = []
    monkeypatch.setattr(socket.socket, "connect", lambda self, address: attempts.append(address))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *place, **options: attempts.append(place))
    assert status(run(ROWS, suite(BETWEEN, column="rate", max_value=5))) == "error"
    assert attempts == []
    assert capfd.readouterr() == ("", "")


def test_a_workspace_adds_a_suite_and_a_rerun_does_not_import_the_library(tmp_path):
    (tmp_path / "expectations").mkdir()
    (tmp_path / "expectations" / "limits.json").write_text(
        suite(BETWEEN, "transactions", {}, column="paid", max_value=299)
    )
    result = checked(tmp_path, **CLEAN)
    assert "transactions.csv, row 2 (A; paid = 300.00)" in message(result, "transactions.paid_be_between")
    again = (
        "import pathlib, sys; from tests.validation.checking import *\n"
        f"sys.modules['cloture.store.fingerprint']._code_digest = lambda: {versions()['code']!r}\n"
        f"print(*errors(checked(pathlib.Path({str(tmp_path)!r}), **CLEAN)), 'great_expectations' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", again], capture_output=True, text=True, check=True).stdout
    assert printed.split() == ["transactions.paid_be_between", "False"]
