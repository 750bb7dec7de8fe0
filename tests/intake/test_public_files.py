"""Real files, read as their sources publish them."""

import shutil
import tracemalloc
from datetime import date

import pyarrow as pa
import pytest

from cloture.core.text import Text
from cloture.intake import reader
from cloture.intake.sink import Sink
from cloture.intake.spec import Column, Extract
from tests.intake.loading import said, values
from tests.support import close, codes, make_workspace

LOSSRX = """
[extracts.claims]
file = "lossrx_losses.csv.gz"
layout = "snapshots"
columns = { claim_id = "occurrence_number", line = "coverage", report_date = "rept_date", valuation_date = "eval_date" }
"""
AUSAUTO = """
[extracts.claims]
file = "ausautoBI8999.csv.gz"
row_ids = true
constants.line = "injury"
columns = { accident_date = "AccDate", report_date = "ReportDate", close_date = "FinDate" }
[extracts.transactions]
file = "ausautoBI8999.csv.gz"
row_ids = true
columns = { date = "FinDate", paid = "AggClaim" }
"""


def closed(root, file, settings, period):
    shutil.copy(file, make_workspace(root, settings, period) / "inbox" / period)
    return close(root, period).result


def table_of(**kinds):
    return Extract("table", Text("", ""), tuple(Column(name, kind) for name, kind in kinds.items()))


def test_lossrx_closes_through_settings_alone(shared, tmp_path):
    result = closed(tmp_path, shared / "data/claims/lossrx_losses.csv.gz", LOSSRX, "2019-12")
    assert result.by_line("paid") == pytest.approx({"WC": 36_074_758.58, "AL": 16_822_314.45}, abs=0.005)
    reserves = {"WC": 41_401_533.04 - 36_074_758.58, "AL": 22_352_598.15 - 16_822_314.45}
    assert result.by_line("case_reserve") == pytest.approx(reserves, abs=0.005)
    assert result.by_line("reserve.chain_ladder") == pytest.approx({"WC": 14_864_290, "AL": 7_742_596}, abs=0.5)
    oddities = {
        "claim_reopened": 141,
        "claim_vanished": 13,
        "history_gap": 2,
        "claim_changed": 3,
        "unknown_status": 335,
    }
    for code, count in oddities.items():
        assert said(result, code).endswith(f"Rows concerned: {count}.")


def test_ausauto_loads_to_the_cent(shared, tmp_path):
    result = closed(tmp_path, shared / "data/claims/ausautoBI8999.csv.gz", AUSAUTO, "1999-03")
    assert result.value("intake.amount_kept", segment="transactions.paid") == pytest.approx(845_459_954.88, abs=0.005)
    assert result.value("paid") == pytest.approx(845_459_954.88, abs=0.005)
    assert "triangles.missing_diagonals" in codes(result)


def test_the_central_banks_curve_needs_no_setting(shared, read):
    reading = read((shared / "data/curves/bam_taux_tresor_2023-08.csv").read_bytes(), "curve")
    rates = values(reading, "maturity_date", "treasury_rate")
    assert (len(rates), rates[0], rates[-1]) == (10, (date(2023, 10, 16), 0.0297), (date(2051, 2, 20), 0.053))


@pytest.mark.parametrize(
    ("file", "settings", "rows", "first"),
    [
        (
            "market/masi_monthly.csv",
            {"columns": {"x": "Dernier"}, "date_order": "dmy"},
            194,
            (date(2026, 2, 1), 18701.04),
        ),
        (
            "market/FedYieldCurve.csv",
            {"columns": {"date": "index", "x": "R_3M"}, "scale": {"x": 0.01}},
            372,
            (date(1982, 1, 1), 0.1292),
        ),
        ("market/morocco_overnight_2018_2019.csv", {"columns": {"x": "Taux Moyen"}}, 731, (date(2018, 1, 1), 0.02315)),
        ("market/sp500_shiller_monthly.csv", {"columns": {"x": "SP500"}}, 1866, (date(1871, 1, 1), 4.44)),
        ("large_losses/itamtplcost.csv", {"columns": {"x": "UltimateCost"}}, 457, (date(1997, 1, 8), 726986.95)),
    ],
)
def test_market_and_loss_files_load_by_mapping(shared, read, file, settings, rows, first):
    reading = read((shared / "data" / file).read_bytes(), table_of(date="date", x="number"), **settings)
    found = values(reading, "date", "x")
    assert (len(found), found[0][0], found[0][1]) == (rows, first[0], pytest.approx(first[1], rel=1e-15))


def test_memory_does_not_grow_with_the_file(read, monkeypatch):
    monkeypatch.setattr(reader, "_BATCH_ROWS", 10_000)
    monkeypatch.setattr("cloture.intake.sink._GROUP_ROWS", 10_000)
    take, held = Sink.take, []

    def watched(sink, batch):
        held.append(len(batch) * 100 + pa.total_allocated_bytes() + tracemalloc.get_traced_memory()[0])
        take(sink, batch)

    monkeypatch.setattr(Sink, "take", watched)
    content = b"claim_id,date,paid\n" + b"SIN-0000001,2024-05-31,10.25\n" * 400_000
    tracemalloc.start()
    try:
        assert read(content).read.amounts["paid"] == 4_100_000
    finally:
        tracemalloc.stop()
    assert len(held) >= 40 and max(held) - held[0] < len(content) / 4
