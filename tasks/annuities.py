"""The annuity fund."""

from collections.abc import Sequence
from typing import Any

from cloture.core.period import Period
from cloture.core.results import Result, merge
from cloture.core.shock import Shock
from cloture.settings.annuities import AnnuityAssumptions, AnnuityScenario
from cloture.steps.annuities import benefits, deaths, estimate, movement, register, statutory
from cloture.steps.annuities.model import Model
from tasks.step import step


@step("Link annuities to claims")
def link_claims(**inputs: Any) -> Result:
    """The line, accident date and case reserve of each annuitant's claim."""
    return register.link_claims(**inputs)


@step("Read the annuitants")
def read_annuitants(**inputs: Any) -> Result:
    """Refuse what cannot be valued, and turn birth dates into ages."""
    return register.read(**inputs)


@step("Statutory reserve of annuities")
def reserve_annuities(**inputs: Any) -> Result:
    """Each annuitant's reserve, against the booked one."""
    return statutory.reserve(**inputs)


@step("Recompute the annuities")
def recompute_annuities(**inputs: Any) -> Result:
    """Each annuity from salary and disability, against the system's."""
    return benefits.recompute(**inputs)


@step("Best estimate of annuities")
def estimate_annuities(assumptions: AnnuityAssumptions, curve: Result | None, reserves: Result, **fund: Any) -> Result:
    """The projection, its profit and loss, the security margin and the adequacy test."""
    return estimate.best_estimate(Model(level=assumptions.level_annuities, **fund), assumptions, curve, reserves)


@step("Annuity scenarios")
def value_scenarios(
    assumptions: AnnuityAssumptions,
    scenarios: Sequence[AnnuityScenario] | None,
    curve: Result | None,
    reserves: Result,
    **fund: Any,
) -> Result:
    """The best estimate and the security margin under other tables and rates."""
    model = Model(level=assumptions.level_annuities, **fund)
    return estimate.scenario_grid(model, assumptions, scenarios, curve, reserves)


@step("Annuity experience")
def review_experience(
    assumptions: AnnuityAssumptions, months: int, reserves: Result, previous: tuple[Period, Result] | None, **fund: Any
) -> Result:
    """Actual against expected deaths, and the movement of the fund since the last close."""
    model = Model(level=assumptions.level_annuities, **fund)
    parts = [deaths.compare_deaths(model, assumptions, months, previous)]
    if previous:
        parts.append(movement.movement(model.basis, model.period, model.register, reserves, *previous))
    return merge(parts)


@step("Shocked annuities")
def shock_annuities(assumptions: AnnuityAssumptions, shocks: Sequence[Shock], **fund: Any) -> Result:
    """The fund's cash flows under each shock."""
    return estimate.shocked(Model(level=assumptions.level_annuities, **fund), assumptions, shocks)
