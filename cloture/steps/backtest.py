"""Each method's record against what was later paid."""

from __future__ import annotations

from dataclasses import asdict, fields

import pandas as pd

from cloture.core.results import Figure, Result
from cloture.core.seeds import stream
from cloture.ranges.backtest import cut, trials, usual_cuts
from cloture.ranges.scores import Trial, record
from cloture.ranges.yearly import yearly
from cloture.triangles.experience import Experience

_MEASURES = [field.name for field in fields(Trial)]


def line_trials(line: str, experience: Experience, most: int, seed: int) -> Result:
    """The table `backtest_trials`: a row for each past valuation and method."""
    experience = yearly(experience, whole=True)[0]
    rows = [
        {"line": line, "months_back": back * experience.paid.step, "method": method, **asdict(trial)}
        for back in usual_cuts(experience.paid, most)
        if (at := cut(experience, back))
        for method, trial in trials(at, stream(seed, "backtest", line, back))
    ]
    return Result(
        tables={"backtest_trials": pd.DataFrame(rows).astype(dict.fromkeys(_MEASURES, float))} if rows else {}
    )


def records(tried: Result) -> Result:
    """Figures by method: over all lines together, and for each line that was cut more than once."""
    if (table := tried.tables.get("backtest_trials")) is None:
        return Result()
    lines = [(str(line), rows) for line, rows in table.groupby("line", sort=False) if rows["months_back"].nunique() > 1]
    return Result(
        [
            Figure(f"backtest.{measure}", value, line, str(method))
            for line, rows in [(None, table), *lines]
            for method, own in rows.groupby("method", sort=False)
            for measure, value in record(_trials(own)).items()
        ]
    )


def _trials(rows: pd.DataFrame) -> list[Trial]:
    values = rows[_MEASURES].astype(object).where(rows[_MEASURES].notna(), None)
    return [Trial(*row) for row in values.itertuples(index=False)]
