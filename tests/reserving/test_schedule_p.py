"""Real triangles with zeros, gaps and falling amounts: every method gives finite figures, or says why not."""

import numpy as np
import pandas as pd
import pytest

from cloture.core.errors import DataError
from cloture.curves.curve import Curve
from cloture.settings.reserving import LineChoices
from cloture.steps.reserving import line
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import Experience
from cloture.triangles.triangle import Triangle

pytestmark = pytest.mark.filterwarnings("error")


def insurers(path):
    cells = pd.read_csv(path).rename(columns=lambda name: name.split("_")[0].replace("IncurredLosses", "IncurLoss"))
    cells = cells[cells["DevelopmentYear"] <= cells["AccidentYear"].max()]
    for _, own in cells.groupby([name for name in ("LOB", "GRCODE") if name in cells]):
        years, row = np.unique(own["AccidentYear"], return_inverse=True)
        values = np.full((3, len(years), own["DevelopmentLag"].max()), np.nan)
        values[:, row, own["DevelopmentLag"] - 1] = own[["CumPaidLoss", "IncurLoss", "EarnedPremNet"]].to_numpy().T
        ages = tuple(range(12, 12 * values.shape[2] + 1, 12))
        paid, incurred = (Triangle(tuple(map(str, years)), ages, cells) for cells in values[:2])
        yield Experience(paid, paid.occurred, incurred, values[2, :, 0])


@pytest.mark.parametrize("name", ["wkcomp_pos.csv", "comauto_pos.csv", "clrd2025_wkcomp_comauto.csv.gz"])
def test_no_insurer_crashes_a_method_or_yields_nan(shared, name):
    reserved = refused = 0
    for experience in insurers(shared / "data" / "schedule_p" / name):
        sheet, methods = Sheet("line"), Methods(experience, LineChoices(expected_loss_ratio=0.7))
        try:
            line.estimate(sheet, methods, line.Simulation(1, 100), Curve.flat(0.03))
        except DataError as error:
            assert "No link ratio gives the factor" in str(error)
            refused += 1
            continue
        result = sheet.result()
        assert np.isfinite([figure.value for figure in result.figures]).all()
        assert np.isfinite(result.tables["_line_draws"][["reserve", "discounted"]].to_numpy()).all()
        total = result.value("reserve.selected", "line")
        assert result.tables["future_payments"]["amount"].sum() == pytest.approx(total, abs=1e-6)
        chain_ladder = result.value("reserve.chain_ladder", "line")
        assert result.value("reserve.glm_odp", "line") in (None, pytest.approx(chain_ladder, abs=1e-5))
        reserved += 1
    assert refused < 0.1 * reserved
