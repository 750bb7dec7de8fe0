"""From the statutory reserve of the last close to this one's."""

from __future__ import annotations

from math import fsum

import numpy as np
import pandas as pd

from cloture.annuities.experience import roll_forward
from cloture.annuities.factors import FOR_LIFE, StatutoryBasis
from cloture.core.period import Period
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.steps.annuities.register import REGISTER
from cloture.steps.annuities.statutory import RESERVES
from cloture.steps.annuities.wording import about

_KEY = ["line", "annuitant_id"]


def movement(
    basis: StatutoryBasis, period: Period, register: Result, reserves: Result, since: Period, previous: Result
) -> Result:
    """Each step is worked out for each annuitant, and none is a balancing item."""
    before, now = previous.tables[RESERVES].set_index(_KEY), reserves.tables[RESERVES].set_index(_KEY)
    amount, end_age = before["annual_amount"], before["end_age"].fillna(FOR_LIFE).to_numpy(int)
    years = period.months_since(since) / 12
    roll = roll_forward(basis, amount.to_numpy(), before["age"].to_numpy(), end_age, years)
    rolled, after = pd.Series(roll["rolled"], before.index), now.reindex(before.index)
    stays = after["reserve"].notna()
    fate = register.tables[REGISTER].set_index("annuitant_id").reindex(before.index.get_level_values("annuitant_id"))
    died = ~stays & (fate["death_date"] <= pd.Timestamp(period.end)).to_numpy()
    vanished = fate["line"].isna().to_numpy() & (before["age"] + years < end_age - 0.5)
    steps = {
        "opening": before["reserve"],
        "basis": roll["opening"] - before["reserve"],
        **{name: pd.Series(roll[name], before.index) for name in ("interest", "annuities", "survival")},
        "deaths": -rolled[died],
        "exits": -rolled[~stays & ~died & ~vanished],
        "unexplained_exits": -rolled[vanished],
        "new": now.loc[~now.index.isin(before.index), "reserve"],
        "revisions": ((after["annual_amount"] - amount) * after["factor"])[stays],
        "corrections": (amount * after["factor"] - rolled)[stays],
        "closing": now["reserve"],
    }
    lines = sorted({*before.index.unique("line"), *now.index.unique("line")})
    table = pd.DataFrame({name: values.groupby(level="line").sum() for name, values in steps.items()}, index=lines)
    table = table.fillna(0.0).mask(np.abs(table) < 1e-12 * table["opening"].sum(), 0.0)
    return Result(
        figures=[
            *(Figure("annuity.movement", table.at[line, name], line, name) for line in lines for name in steps),
            *(Figure("annuity.movement", fsum(table[name]), None, name) for name in steps),
        ],
        findings=about(before[vanished].reset_index(), "unexplained_exits", _VANISHED),
    )


_VANISHED = Text(
    "Annuities of the last close are no longer in the extract, and their reserve is released. Check that the extract "
    "is whole, and keep those who leave in it with a death_date or an end_date.",
    "Des rentes du dernier arrêté ne sont plus dans l'extraction et leur provision est libérée. Vérifiez que "
    "l'extraction est complète, et gardez-y les sortants avec une death_date ou une end_date.",
)
