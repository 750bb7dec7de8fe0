"""Claims reserves: a task for each line, and one for the company."""

from collections.abc import Sequence

from cloture.core.period import Period
from cloture.core.results import Result, Source
from cloture.curves.curve import Curve
from cloture.packs.reserving import regime_in_force
from cloture.settings.reserving import LineChoices, Pair
from cloture.steps.reserving import certification, company, workings
from cloture.steps.reserving.line import Simulation, estimate
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.sheet import Sheet
from cloture.store.site import Site
from cloture.triangles.experience import PRIOR, Experience
from tasks.step import step


@step("Estimate the reserves")
def reserve_line(
    site: Site,
    line: str,
    period: Period,
    triangles: Result,
    curve: Result | None,
    choices: LineChoices,
    simulation: Simulation,
    currency: str,
    year_end: int,
    own_rules: Sequence[Source],
) -> Result:
    """Statistical, stochastic and statutory reserves of one line, with the actuary's judgement."""
    experience = Experience.from_table(triangles.tables["triangles"], triangles.value("case_reserve", line, PRIOR))
    sheet, methods = Sheet(line), Methods(experience, choices)
    estimate(sheet, methods, simulation, Curve.from_frame(curve.tables["curve"]) if curve else None)
    workings.tabulate(sheet, methods, triangles.value("paid", line, PRIOR) or 0.0)
    own = {source.name: site.path(source).read_bytes() for source in own_rules}
    law = regime_in_force(choices.regime, currency, period.end, own)
    certification.certify(sheet, experience, choices, law, year_end)
    return sheet.result()


@step("Add up the reserves")
def add_up(by_line: Result, correlation: float, pairs: Sequence[Pair], seed: int) -> Result:
    """The company's reserves, errors and distribution."""
    return company.add_up(by_line, correlation, pairs, seed)
