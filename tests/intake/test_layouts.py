"""Layouts and mappings, from the inbox to the snapshots."""

import re
import shutil

import pytest

from cloture.core.errors import DataError, SettingsError
from cloture.core.period import Period
from cloture.core.results import Source
from cloture.intake.discover import discover
from cloture.intake.tally import Tally
from cloture.resources import resource
from cloture.settings.closing import parse_settings
from cloture.steps.load.records import Records
from tests.intake.loading import errors, load, said, snapshot
from tests.support import COMPANY, attempt, codes, make_workspace

CLAIMS = "claim_id,line,accident_date,report_date\n"
MOVES = "claim_id,date,paid\n"
MOVEMENT = ("claim_id", "date", "paid", "recovery", "case_reserve")
MOVEMENTS = ["A 2023-12-31 100 0 400", "A 2024-12-31 350 20 0", "B 2024-12-31 0 0 70", "B 2025-12-31 30 0 50"]
SNAPSHOTS = (
    "claim_id,line,accident_date,report_date,valuation_date,paid,recovery,incurred,status\n"
    "A,auto,2023-03-01,2023-04-01,2023-12-31,100,,500,open\n"
    "A,auto,2023-03-01,2023-04-01,2024-12-31,450,20,450,Clos\n"
    "A,auto,2023-03-01,2023-04-01,2025-12-31,450,20,450,clos\n"
    "B,auto,2024-06-01,2024-07-01,2024-12-31,0,0,70,O\n"
    "B,auto,2024-06-01,2024-07-01,2025-12-31,30,0,80,O\n"
)
YEARLY = (
    "Sinistre;Branche;Survenance;Déclaration;Règlement 2023;Règlement 2024;Règlement 2025;"
    "R23 2023;R23 2024;R23 2025;SAP 2023;SAP 2024;SAP 2025\n"
    "A;auto;2023-03-01;2023-04-01;100;350;;;20;;400;;\nB;auto;2024-06-01;2024-07-01;;;30;;;;;70;50\n"
)
YEARLY_SETTINGS = '[extracts.claims]\nlayout = "yearly"\ncolumns.recovery = "R23 {year}"\n'
MONTHLY = '[extracts.transactions]\nmovements_since = "2025-10"\n'


def loaded(root, settings="", period="2025-12", **extracts):
    return load(make_workspace(root, settings, period, **extracts), period)


def test_snapshots_become_movements_and_nothing_later_counts(tmp_path):
    later = "B,fire,2020-01-01,2024-07-01,2026-12-31,999,0,999,C\n"
    close = loaded(tmp_path, '[extracts.claims]\nlayout = "snapshots"\n', claims=SNAPSHOTS + later)
    assert snapshot(close, "transactions", *MOVEMENT) == MOVEMENTS
    assert snapshot(close, "claims", "claim_id", "line", "close_date") == ["A auto 2024-12-31", "B auto None"]
    assert snapshot(close, "valuations", "date") == ["2023-12-31", "2024-12-31", "2025-12-31"]
    assert close.results["intake"].tables["totals_read"].set_index("counted")["later"]["paid"] == 999


def test_later_rows_and_total_rows_move_no_figure(tmp_path):
    moves = MOVES + "1,2025-01-01,5\n"
    clean, longer = (loaded(tmp_path, transactions=moves + more) for more in ("", "1,2026-01-01,7\nTotal,,12\n"))
    assert longer.results["intake"].figures == clean.results["intake"].figures
    assert longer.results["intake"].value("intake.amount_read", segment="transactions.paid") == 5


def test_a_claim_that_vanishes_keeps_its_payments_and_loses_its_reserve(tmp_path):
    gone = "C,auto,2023-01-01,2023-01-01,2023-12-31,5,0,9,O\n"
    close = loaded(tmp_path, '[extracts.claims]\nlayout = "snapshots"\n', claims=SNAPSHOTS + gone)
    assert snapshot(close, "transactions", *MOVEMENT)[4:] == ["C 2023-12-31 5 0 4", "C 2024-12-31 0 0 0"]
    assert "row 7 (C" in said(close.results["intake"], "claim_vanished")


def test_snapshots_with_a_claim_twice_or_no_valuation_on_the_day_are_refused(tmp_path):
    twice = SNAPSHOTS + SNAPSHOTS.splitlines()[1]
    close = loaded(tmp_path, '[extracts.claims]\nlayout = "snapshots"\n', "2025-06", claims=twice)
    assert (errors(close.results["intake"]), close.snapshots) == (["duplicate_claim", "not_valued"], {})


def test_yearly_columns_give_the_same_movements(tmp_path):
    assert snapshot(loaded(tmp_path, YEARLY_SETTINGS, claims=YEARLY), "transactions", *MOVEMENT) == MOVEMENTS


def test_the_running_year_stands_at_the_valuation_date_and_missing_years_are_reported(tmp_path):
    close = loaded(tmp_path, YEARLY_SETTINGS, "2025-06", claims=YEARLY.replace("2023-0", "2021-0"))
    assert snapshot(close, "transactions", *MOVEMENT)[-1] == "B 2025-06-30 30 0 50"
    assert {"intake.running_year", "intake.payments_before_file"} <= codes(close.results["intake"])
    gap = loaded(tmp_path, YEARLY_SETTINGS, claims=YEARLY.replace("SAP 2024", "x"))
    assert "case_reserve for 2024" in said(gap.results["intake"], "missing_column")


def test_two_companies_each_with_its_own_layout(tmp_path):
    settings = """
        [[extracts.claims]]
        file = "atlas_{period}_*.csv"
        id_prefix = "A-"
        values.line = { "Responsabilite civile" = "RC" }
        [[extracts.claims]]
        file = "rif.csv"
        id_prefix = "R-"
        constants.line = "rc"
        columns = { claim_id = "Nr", report_date = "accident_date" }
        only.Etat = ["valide"]
    """
    atlas = CLAIMS + "1,RESPONSABILITÉ  CIVILE,2025-01-01,2025-01-02\n2,RC,2025-01-01,2025-01-02\n"
    files = {"ATLAS_2025-12_a": atlas, "rif": "Nr;accident_date;État\n1;31/01/2025;Validé\n2;?;annulé\n"}
    close = loaded(tmp_path, settings, **files)
    assert snapshot(close, "claims", "claim_id", "line", "report_date", "_row") == [
        "A-1 RC 2025-01-02 2",
        "A-2 RC 2025-01-02 3",
        "R-1 RC 2025-01-31 2",
    ]
    result = close.results["intake"]
    assert result.tables["totals_read"].loc[0, ["read", "kept", "set_aside", "filtered"]].tolist() == [4, 3, 1, 1]
    assert result.tables["files_read"]["delimiter"].tolist() == [",", ";"]
    assert result.notes["read:claims"][1]["columns"]["claim_id"] == "Nr"


def test_lines_take_the_claims_spelling_in_every_extract(tmp_path):
    close = loaded(
        tmp_path,
        sinistres=CLAIMS + "1,Santé,2025-01-01,2025-01-02\n",
        policies="policy_id,line,start_date,end_date,written_premium\n1,SANTE,2025-01-01,2025-12-31,5\n",
        triangles="line,measure,origin,12\nWC,paid,2025,5\n",
    )
    assert [snapshot(close, name, "line") for name in ("claims", "policies", "triangles")] == [
        ["Santé"],
        ["Santé"],
        ["WC"],
    ]


def test_scale_empty_payments_and_foreign_currency(tmp_path):
    moves = "claim_id;date;paid;recovery\n1;2025-01-01;;-1,5 €\n1;2025-01-01;;\n"
    close = loaded(tmp_path, "[extracts.transactions]\nscale.recovery = -1000\n", transactions=moves)
    assert snapshot(close, "transactions", "paid", "recovery") == ["0 1500", "None None"]
    assert codes(close.results["intake"]) == {"intake.empty_paid", "intake.foreign_currency"}


def test_the_widest_amounts_come_back_exactly_from_the_snapshot(tmp_path):
    amounts = ["999999999999.999999", "-999999999999.999999", "0.000001", "", "72057594037.927937"] * 70
    close = loaded(tmp_path, transactions=MOVES + "".join(f"1,2025-01-01,{amount}\n" for amount in amounts))
    with close.site.connect(close.snapshots) as connection:
        assert [str(paid or "") for (paid,) in connection.sql("SELECT paid FROM transactions").fetchall()] == amounts


def test_a_copy_of_a_file_and_a_filter_that_keeps_nothing_are_refused(tmp_path):
    settings = '[extracts.transactions]\nfile = "t*.csv"\n[extracts.claims]\nonly.line = "x"\n'
    files = dict.fromkeys(("t", "t (1)"), MOVES + "1,2025-01-01,5\n")
    close = loaded(tmp_path, settings, claims=CLAIMS + "1,a,2025-01-01,2025-01-02\n", **files)
    assert errors(close.results["intake"]) == ["file_doubled", "no_row_kept"]


def test_a_lost_row_would_be_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(Records, "split", lambda records, condition: (Tally(1, {"paid": 4}), Tally()))
    assert errors(loaded(tmp_path, transactions=MOVES + "1,2025-01-01,5\n").results["intake"]) == ["not_reconciled"]


def test_lags_in_years_are_refused_at_mid_year(tmp_path):
    close = loaded(tmp_path, "", "2025-06", triangles="line,measure,origin,1,2\na,paid,2024,1,2\na,paid,2025,1\n")
    assert "6, 18, 30" in said(close.results["intake"], "triangle_age")


def deliver(root, settings=MONTHLY, name="transactions", header=MOVES, **months):
    for month, rows in months.items():
        make_workspace(root, settings, f"2025-{month[1:]}", **{name: header + rows})
    return root


def test_monthly_deliveries_add_up(tmp_path):
    close = load(
        deliver(tmp_path, m10="1,2020-01-01,5\n1,2025-10-09,6\n", m11="", m12="1,2025-12-01,7\n1,2025-11-30,8\n")
    )
    assert snapshot(close, "transactions", "paid") == ["5", "6", "7", "8"]
    assert "2025-12/transactions.csv, row 3" in said(close.results["intake"], "off_month")
    assert "2025-11/transactions.csv" in said(close.results["intake"], "idle_month")


def test_a_month_cannot_be_missed_or_doubled(tmp_path):
    deliver(tmp_path, m10="1,2025-10-09,6\n", m12="1,2025-12-01,7\n")
    with pytest.raises(DataError, match=r"no file inbox/2025-11/transactions\.csv"):
        load(tmp_path)
    close = load(deliver(tmp_path, m11="1,2025-10-09,6\n1,2025-11-09,6\n"))
    assert "2025-11/transactions.csv, row 2" in said(close.results["intake"], "month_doubled")


def test_a_later_delivery_replaces_a_claim(tmp_path):
    settings, row = MONTHLY.replace("transactions", "claims"), "{},{},2025-01-01,2025-01-02\n".format
    close = load(deliver(tmp_path, settings, "claims", CLAIMS, m10=row(1, "a") + row(2, "a"), m11=row(1, "b"), m12=""))
    assert snapshot(close, "claims", "claim_id", "line") == ["2 a", "1 b"]
    assert close.results["intake"].tables["totals_read"]["superseded"].tolist() == [1]


def test_monthly_snapshots_take_their_date_from_their_folder(tmp_path):
    settings = (
        MONTHLY.replace("transactions", "claims") + 'layout = "snapshots"\nconstants.valuation_date = "{period}"\n'
    )
    header, row = CLAIMS[:-1] + ",paid,case_reserve\n", "1,a,2025-01-01,2025-01-02,{},9\n".format
    close = load(deliver(tmp_path, settings, "claims", header, m10=row(5), m11=row(5), m12=row(8)))
    assert snapshot(close, "transactions", "date", "paid") == ["2025-10-31 5", "2025-12-31 3"]


def test_an_earlier_month_comes_from_the_inbox_or_else_from_the_archive(tmp_path):
    deliver(tmp_path, m10="", m11="")
    kept = Source("inbox/2025-10/transactions.csv", "0" * 64, 1)
    settings = parse_settings(COMPANY + MONTHLY).extracts

    def october():
        return discover(tmp_path, Period(2025, 11), settings, {Period(2025, 10): {"transactions": (kept,)}})[
            "transactions"
        ][0]

    assert october() == tmp_path / kept.name
    (tmp_path / kept.name).rename(tmp_path / "inbox/2025-10/transactions.txt")
    with pytest.raises(DataError, match="is gone"):
        october()
    shutil.rmtree(tmp_path / "inbox/2025-10")
    assert october() == kept


def test_files_that_cannot_be_chosen(tmp_path):
    make_workspace(tmp_path, claims=CLAIMS, sinistres=CLAIMS)
    with pytest.raises(DataError, match=r"several files for claims: claims\.csv, sinistres\.csv"):
        load(tmp_path)
    with pytest.raises(DataError, match=r"no file inbox/2025-12/x\.csv for claims"):
        loaded(tmp_path, '[extracts.claims]\nfile = "x.csv"\n')
    with pytest.raises(SettingsError, match="outside inbox"):
        loaded(tmp_path, '[extracts.claims]\nfile = "../../closing.toml"\n')
    with pytest.raises(SettingsError, match="would count them again"):
        loaded(tmp_path, '[extracts.claims]\nfile = "claims.csv"\nlayout = "yearly"\n', transactions=MOVES)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("claim.decimal = ','", "no extract 'claim'"),
        ("claims.decimals = ','", "Did you mean 'decimal'"),
        ("claims.columns.paid = 'x'", "cannot name 'paid'"),
        ("policies.layout = 'yearly'", "does not apply"),
        ("claims.encoding = 'french'", "unknown encoding"),
        ("claims.file = 'C:/data/x.csv'", "not a full path"),
        ("transactions.scale.paid = 0", "other than 0"),
        ("transactions.movements_since = '2025'", "not a period"),
        ("claims = [{layout = 'yearly'}, {file = 'x'}]", "different layouts"),
    ],
)
def test_wrong_settings(settings, message):
    with pytest.raises(SettingsError, match=message):
        parse_settings(f"{COMPANY}[extracts]\n{settings}")


def test_the_template_is_valid_once_uncommented():
    template = resource("data", "templates", "closing", "extracts.toml").read_text(encoding="utf-8")
    assert parse_settings(COMPANY + re.sub(r"(?m)^# ", "", template)).extracts.of("claims")[0].columns


def test_faults_in_several_extracts_end_in_one_refusal_that_publishes_nothing(tmp_path):
    ending = attempt(make_workspace(tmp_path, claims="claim_id,line\n1,a\n", transactions=MOVES + "1,2025-01-01,1O\n"))
    assert (ending.status, ending.error.exit_status, list(tmp_path.glob("published/*/*"))) == ("refused", 3, [])
    assert "claims.csv, row 1: no column for accident_date, report_date" in str(ending.error)
    assert "transactions.csv, row 2: column paid: '1O' is not an amount. Correct the cell" in str(ending.error)
    assert ending.result.tables["offending_rows"][["extract", "row", "value"]].to_numpy().tolist() == [
        ["transactions", 2, "1O"]
    ]


def test_a_folder_with_pattern_signs_in_its_name(tmp_path):
    close = loaded(tmp_path / "l'arrêté [x]" / "paid=1", transactions=MOVES + "1,2025-01-01,5\n\n")
    assert snapshot(close, "transactions", "paid") == ["5"]
