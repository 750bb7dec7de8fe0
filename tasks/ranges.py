"""The recommended range, and the back-test."""

from collections.abc import Sequence

from cloture.core.results import Result, merge
from cloture.settings.reserving import Pair
from cloture.steps import backtest, ranges
from cloture.triangles.experience import PRIOR, Experience
from tasks.step import step


@step("Range and back-test")
def range_line(line: str, triangles: Result, reserves: Result, years: int, seed: int) -> Result:
    """The predictive distribution of one line's reserve, and each method's forecasts at past valuations."""
    experience = Experience.from_table(triangles.tables["triangles"], triangles.value("case_reserve", line, PRIOR))
    tried = [backtest.line_trials(line, experience, years, seed)] if years else []
    return merge([ranges.line_range(line, experience, reserves), *tried])


@step("Company range")
def range_company(by_line: Result, correlation: float, pairs: Sequence[Pair], seed: int) -> Result:
    """The lines' ranges added under the stated correlations, and each method's record."""
    return merge([ranges.company_range(by_line, correlation, pairs, seed), backtest.records(by_line)])
