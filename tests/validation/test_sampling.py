"""The review of claim files, and the description of the open claims."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from scipy.stats import binomtest

from cloture.core.errors import SettingsError
from cloture.intake.validation.sampling import allocate, exact_interval, sample_size
from cloture.settings.validation import Sampling
from cloture.steps.sampling import draw, judge_reviews
from cloture.store.site import Site
from flows.cli.sample import sample
from tests.support import COMPANY, codes
from tests.triangles_sql.books import stored
from tests.validation.checking import checked


def test_sizes_and_allocation_of_the_2008_study():
    assert [sample_size(0.10, precision, 0.95) for precision in (0.05, 0.06, 0.07)] == [139, 97, 71]
    assert allocate(138, {"serious": 73_948, "simple": 16_551}) == {"serious": 113, "simple": 25}


@given(st.integers(1, 300), st.lists(st.integers(1, 200), min_size=1, max_size=8))
def test_an_allocation_is_whole_and_proportional(size, counts):
    quotas, drawn = allocate(size, {str(n): count for n, count in enumerate(counts)}), min(size, sum(counts))
    assert sum(quotas.values()) == drawn
    assert all(
        abs(quota - drawn * count / sum(counts)) < 1 for quota, count in zip(quotas.values(), counts, strict=True)
    )


@pytest.mark.parametrize("errors", [0, 5, 83])
def test_the_interval_is_exact(errors):
    assert exact_interval(errors, 83, 0.95) == pytest.approx(binomtest(errors, 83).proportion_ci(0.95, "exact"))


@pytest.mark.parametrize(("errors", "verdict"), [(5, "accepted"), (12, "inconclusive"), (25, "rejected")])
def test_the_verdict_on_83_files(tmp_path, errors, verdict):
    rows = "".join(f"C{n},100,{100 if n >= errors else 130 if n else 90},{'late' * (n > 1)}\n" for n in range(83))
    site, snapshots = stored(tmp_path, reviews=f"claim_id,system_reserve,file_reserve,explanation\n{rows}X,5,,\n")
    result = judge_reviews(site, snapshots["reviews"], 830, Sampling())
    assert codes(result) == {f"sampling.{verdict}", "sampling.unreviewed"}
    names = ("reviewed", "errors", "unexplained", "misstated", "overstated_projected")
    too_low = 30 * (errors - 1)
    assert [result.value(f"sample.{name}") for name in names] == [83, errors, 2, too_low + 10, 10 * (10 - too_low)]


@pytest.fixture(scope="module")
def book():
    rng = np.random.default_rng(1)
    claims = pd.DataFrame({"claim_id": [f"{n:05d}" for n in range(500)], "line": rng.choice(["a", "b"], 500)})
    claims["accident_date"] = claims["report_date"] = rng.choice(["2024-05-01", "2025-05-01"], 500)
    claims["kind"], claims["sector"] = ["serious"] * 100 + ["=simple"] * 400, rng.choice(["farms", "mines", None], 500)
    reserves = np.where(np.arange(500) < 400, rng.lognormal(8, 2, 500).round(2) + 1, 0)
    moves = pd.DataFrame({"claim_id": claims["claim_id"], "date": "2025-06-01", "paid": 1, "case_reserve": reserves})
    return {"claims": claims, "transactions": moves}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory, book):
    root = tmp_path_factory.mktemp("sampled")
    return root, checked(root, **book)


def test_the_portfolio_is_described_as_pandas_describes_it(workspace, book):
    result = workspace[1]
    claims = book["claims"].merge(book["transactions"]).query("case_reserve > 0")
    claims["origin"] = claims["accident_date"].str[:4]
    claims["up_to"] = (
        pd.cut(claims["case_reserve"], [0, 1e3, 1e4, 1e5, 1e6, np.inf]).map(lambda band: band.right).astype(float)
    )
    for breakdown, by in (("kind", ["kind"]), ("sector", ["sector"]), ("size", ["origin", "up_to"])):
        groups = claims.query("line == 'a'").groupby(by, dropna=False)["case_reserve"]
        expected = groups.agg(["count", "mean", "std", "max", "sum"]).to_numpy()
        found = result.tables["portfolio"].query(f"line == 'a' and breakdown == '{breakdown}'")
        np.testing.assert_allclose(found[["claims", "mean", "deviation", "maximum", "total"]], expected, rtol=1e-9)
    assert result.value("open_claims") == 400


def test_a_draw_depends_on_its_seed_and_can_be_extended(workspace):
    root, result = workspace

    def drawn(seed, size):
        return set(draw(Site(root), result.snapshots["open_claims"], Sampling(), seed, size)["claim_id"])

    assert drawn("1", 40) == drawn("1", 40) != drawn("2", 40)
    assert drawn("1", 40) < drawn("1", 80)
    assert len(drawn("1", 999)) == 400


def test_the_next_run_reads_the_list_that_the_command_drew(workspace, capsys):
    root, _ = workspace
    (root / "closing.toml").write_text(COMPANY + 'language = "fr"\n')
    sample("2025-12", workspace=root, as_json=True)
    printed = json.loads(capsys.readouterr().out)
    assert pd.DataFrame(printed["claims"])["stratum"].value_counts().to_dict() == {"=simple": 104, "serious": 35}
    with pytest.raises(SettingsError, match="review under way"):
        sample("2025-12", workspace=root)
    assert "sampling.unreviewed" in codes(checked(root))
    listed = load_workbook(printed["file"])
    for number, row in enumerate(listed.active.iter_rows(min_row=2)):
        assert row[1].data_type == "s"
        row[3].value = row[2].value + 25 * (number < 3)
    listed.save(printed["file"])
    result = checked(root)
    assert [result.value(f"sample.{name}") for name in ("reviewed", "errors", "overstated")] == [139, 3, -75]
    assert "sampling.accepted" in codes(result)
