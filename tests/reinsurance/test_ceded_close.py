"""Whole closes on books small enough to cede by hand."""

import pytest

from cloture.core.errors import SettingsError
from tests.reinsurance.books import BOOK, LAYER, TRANSACTIONS, ceded
from tests.support import attempt, close, codes, make_workspace, small_book

POLICIES = """policy_id,line,start_date,end_date,written_premium,sum_insured
P1,Fire,2023-01-01,2023-12-31,1000,4000
P2,Fire,2024-01-01,2024-12-31,1000,500
P3,Fire,2025-01-01,2025-12-31,600,2000
P4,Fire,2025-01-01,2025-12-31,400,800
M1,motor,2023-01-01,2023-12-31,20000000,
M2,motor,2024-01-01,2024-12-31,20000000,
M3,motor,2025-01-01,2025-12-31,30000000,
"""
LIST = """claim_id,line,accident_date,incurred
A,Motor,2023-03-01,4000000
B,motor,2024-02-01,8000000
C,motor,2024-05-09,8000000
E,motor,2025-01-10,2500000.40
Z,motor,2024-01-01,3000000
F,motor,2026-01-02,7000000
"""
PROGRAMME = """rate = 0.1
reinsurers = { North = 0.5, South = 0.5 }

[[reinsurance.reinsurers]]
name = "North"
rating = "AA"
[[reinsurance.reinsurers]]
name = "South"

[[reinsurance.quota_shares]]
name = "legal"
compulsory = true
lines = ["FIRE"]
last_year = 2023
share = 0.1
[[reinsurance.quota_shares]]
name = "legal"
compulsory = true
lines = ["fire"]
first_year = 2024
share = 0.5
commission = 0.2

[[reinsurance.surpluses]]
name = "surplus"
lines = ["fire"]
retained_line = 1000

[[reinsurance.layers]]
name = "event"
per = "event"
lines = ["fire"]
retention = 250
premium = 30

[valuation.curve]
flat_rate = 0.03
"""


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ceded")
    return make_workspace(folder, LAYER + PROGRAMME, **BOOK, policies=POLICIES, large_losses=LIST)


@pytest.fixture(scope="module")
def result(root):
    return close(root).result


def test_one_layer_and_nothing_else(tmp_path):
    """2023: 2 M. 2024: 5 + 5 + 4 M, cut to the limit and its reinstatement. 2025: 0.5 M, and nothing of January."""
    found = close(make_workspace(tmp_path, LAYER, **BOOK)).result
    for line, segment in ((None, None), ("motor", None), (None, "first"), ("motor", "first")):
        assert found.value("ceded.incurred", line, segment) == 12_500_000
        assert found.value("ceded.paid", line, segment) == 1_000_000 + 1_000_000 + 5_000_000
    assert found.value("ceded.incurred", "fire") == 0
    assert found.value("ceded.premium") is None
    assert {"reinsurance.no_rate", "reinsurance.exhausted"} <= codes(found)


def test_treaties_apply_in_order_and_by_year(result):
    """G: 100, then 75% of 900. H: half. I and J: half, then half of I's 200, then (100 + 200) − 250 as one event."""
    by_treaty = result.by_segment("ceded.incurred", "fire")
    assert by_treaty == pytest.approx({"legal": 100 + 100 + 400, "surplus": 675 + 100, "event": 50})
    claims = result.tables["ceded_claims"].query("treaty == 'event'").set_index("claim_id")["incurred"]
    assert claims.to_dict() == pytest.approx({"I": 12.5, "J": 37.5})  # as their net case reserves, 50 and 150


def test_premiums(result):
    assert result.by_segment("ceded.premium") == pytest.approx(
        {"legal": 500, "surplus": 150, "event": 30, "first": 3.3e6}
    )
    assert result.value("ceded.commission") == pytest.approx(100)
    years = result.tables["ceded_treaties"].query("treaty == 'first'")
    assert list(years["reinstatement_premium"]) == pytest.approx([0.4 * 2e6, 2e6, 0.1 * 3e6])


@pytest.mark.parametrize("line", [None, "motor", "fire"])
def test_gross_is_ceded_plus_net(result, line):
    gross = {
        "paid": "paid",
        "reserve": "reserve.selected",
        "claims_best_estimate": "best_estimate.claims",
        "premium": "premium.earned",
    }
    for name, key in gross.items():
        ceded, net = result.value(f"ceded.{name}", line), result.value(f"net.{name}", line)
        assert ceded + net == pytest.approx(result.value(key, line))
        assert min(ceded, net) > 0


def test_every_table_adds_up_to_the_figures(result):
    tables = result.tables
    for name in ("ceded_claims", "ceded_treaties", "ceded_reinsurers", "ceded_exposure"):
        assert tables[name]["incurred"].sum() == pytest.approx(result.value("ceded.incurred"))
    flows = tables["ceded_cash_flows"]
    assert flows["amount"].sum() == pytest.approx(result.value("ceded.reserve"))
    assert (flows["amount"] / 1.03 ** flows["time"]).sum() == pytest.approx(result.value("ceded.claims_best_estimate"))
    owed = tables["recoverables"].set_index("reinsurer")
    assert owed.loc["North", "best_estimate"] == pytest.approx(result.value("ceded.claims_best_estimate", "motor") / 2)
    assert owed.loc["North", "credit_step"] == 1


def test_calendar_years(result):
    motor = result.tables["ceded_calendar_years"].query("line == 'motor'")
    assert list(motor["paid"][:3]) == pytest.approx([1e6 - 0.5e6, 1.5e6 + 5e6, 0])
    assert list(motor["case_reserve"][:3]) == pytest.approx([5.5e6, 3e6 + 5e6, 2e6])


def test_the_large_loss_list_is_reconciled(result):
    status = result.tables["ceded_reconciliation"].set_index("claim_id")["status"].to_dict()
    assert status == {
        "A": "agreed",
        "E": "agreed",
        "B": "amounts_differ",
        "C": "details_differ",
        "Z": "not_in_claims",
        **dict.fromkeys("DGIJ", "not_in_list"),
    }
    assert any("Z (inbox/2025-12/large_losses.csv, row 6)" in finding.message.en for finding in result.findings)


def test_fixing_a_motor_claim_leaves_fire_alone(root, result):
    (root / "inbox" / "2025-12" / "transactions.csv").write_text(TRANSACTIONS.replace("0,2400000\n", "0,2500000\n"))
    again = ceded(root)
    assert [again.tasks[f"Cede: {line}"]["state"] for line in ("motor", "fire")] == ["computed", "reused"]
    assert again.outcome().value("ceded.incurred") - result.value("ceded.incurred") == pytest.approx(100_000)


def test_a_negative_amount_on_the_list_is_caught(tmp_path):
    listed = "claim_id,line,accident_date,incurred,paid\nA,motor,2023-03-01,-1,-1\n"
    ending = attempt(make_workspace(tmp_path, **BOOK, large_losses=listed))
    assert ending.status == "refused"
    assert {"large_losses.incurred_not_negative", "large_losses.paid_not_negative"} <= codes(ending.result)


TRIANGLES = "line,measure,origin,age,value\n" + "".join(
    f"motor,paid,{2023 + row},{12 * (age + 1)},{value}\n"
    for row, values in enumerate([(100, 150, 165), (110, 176), (120,)])
    for age, value in enumerate(values)
)
TRIANGLES += "".join(f"motor,earned_premium,{year},,200\n" for year in (2023, 2024, 2025))
QUOTA = """
[[reinsurance.quota_shares]]
name = "quota"
lines = ["motor"]
first_year = 2024
share = 0.5

[[reinsurance.stop_losses]]
name = "stop"
lines = ["motor"]
retention = 0.8
limit = 0.2
rate = 0.01
"""


def test_a_line_known_only_by_triangles(tmp_path):
    """Ultimates are 165, 193.6 and 204.9; the stop loss starts at 160 in 2023, and at 80 once half is ceded."""
    found = close(make_workspace(tmp_path, QUOTA + LAYER, triangles=TRIANGLES)).result
    last = 120 * 326 / 210 * 1.1
    assert found.by_segment("ceded.paid") == pytest.approx({"quota": 148, "first": 0, "stop": 5 + 8})
    assert found.by_segment("ceded.reserve") == pytest.approx(
        {"quota": (17.6 + last - 120) / 2, "first": 0, "stop": 8.8 + 20}
    )
    assert found.value("ceded.incurred") is None
    assert "reinsurance.needs_claims" in codes(found)


def test_a_line_with_no_claim_yet_and_terms_that_start_later(tmp_path):
    settings = QUOTA.replace("motor", "Fire") + LAYER.replace("motor", "fire") + "first_year = 2026\n"
    found = ceded(make_workspace(tmp_path, settings, triangles=TRIANGLES, policies=POLICIES)).outcome()
    assert found.by_segment("ceded.premium") == pytest.approx({"quota": 500, "first": 0, "stop": 5})
    assert found.value("ceded.reserve") == 0


def test_an_unknown_line_is_named(tmp_path):
    error = attempt(make_workspace(tmp_path, LAYER.replace("motor", "moto"), triangles=TRIANGLES)).error
    assert isinstance(error, SettingsError)
    assert "reinsurance.layers[1].lines: the data hold no line 'moto'" in str(error)


def given_triangles(line, origins, incurred):
    rows = [(origin, 12 * (age + 1), v) for origin, row in zip(origins, ROWS, strict=True) for age, v in enumerate(row)]
    measures = {"paid": 0, "incurred": 40} if incurred else {"paid": 0}
    return "".join(f"{line},{m},{o},{age},{v + more}\n" for m, more in measures.items() for o, age, v in rows)


ROWS = [(100, 150, 165), (110, 176), (120,)]
SHAPES = {
    "mid-year, quarters and older origins": (
        "2025-05",
        "[triangles]\nlines.motor.grain = 'quarter'\nlines.fire.max_origins = 3\n",
        small_book(),
    ),
    "numbered origins, and triangles with incurred": (
        "2025-12",
        "",
        {
            "triangles": "line,measure,origin,age,value\nmotor,paid,prior,48,70\nmotor,incurred,prior,48,100\n"
            + given_triangles("motor", (2023, 2024, 2025), True)
            + given_triangles("fire", (1, 2, 3), False)
        },
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_quota_share_takes_its_share_whatever_the_shape_of_the_data(tmp_path, shape):
    period, settings, extracts = SHAPES[shape]
    settings += "[valuation.curve]\nflat_rate = 0.05\n[reinsurance]\nrenewal_month = 8\n"
    settings += "[[reinsurance.quota_shares]]\nname = 'q'\nlines = ['motor', 'fire']\nshare = 0.3\n"
    found = ceded(make_workspace(tmp_path, settings, period, **extracts), period).outcome()
    keys = {"paid": "paid", "case_reserve": "case_reserve", "reserve": "reserve.selected"}
    for name, key in (keys | {"claims_best_estimate": "best_estimate.claims"}).items():
        expected = {line: 0.3 * value for line, value in found.by_line(key).items()}
        assert found.by_line(f"ceded.{name}") == pytest.approx(expected)
    years = found.tables["ceded_calendar_years"].merge(found.tables["calendar_years"], on=["line", "years_back"])
    for name in ("paid", "case_reserve"):
        assert list(years[f"{name}_x"]) == pytest.approx(list(0.3 * years[f"{name}_y"]), nan_ok=True)
