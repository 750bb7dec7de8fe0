"""The annuity fund: statutory reserve, best estimate, scenarios and experience."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from cloture.annuities.mortality import PROSPECTIVE
from cloture.core.names import fold, same_name
from cloture.core.period import Period
from cloture.core.results import Result, merge
from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.packs import annuities as rule_pack
from cloture.packs import mortality
from cloture.steps.annuities.library import Library
from cloture.steps.annuities.register import CLAIMS, REGISTER, in_payment
from cloture.steps.annuities.statutory import RESERVES
from flows.context import Close
from flows.subjects import life
from tasks import annuities as tasks

_DIRHAMS = ("mad", "dh", "dhs", "dirham", "dirhams", "kmad", "kdh", "mdh")


def read(close: Close) -> None:
    """Refuse the annuitants that cannot be valued."""
    if "annuitants" not in close.snapshots or "annuitants" in close.results:
        return
    settings = close.settings.annuities
    if {"claims", "transactions"} <= close.snapshots.keys():
        snapshots = {name: close.snapshots[name] for name in ("annuitants", "claims", "transactions")}
        close.results["annuity_claims"] = close.run(
            tasks.link_claims, site=close.site, period=close.period, snapshots=snapshots
        )
    figures = close.results["triangles"].figures if "triangles" in close.results else ()
    close.results["annuitants"] = close.run(
        tasks.read_annuitants,
        library=_library(close),
        period=close.period,
        annuitants=close.snapshots["annuitants"],
        claims=_part(close, "annuity_claims", CLAIMS),
        lines=sorted({figure.line for figure in figures if figure.line}),
        line=settings.line,
        orphan_end_age=settings.orphan_end_age,
        statutory=settings.statutory,
    )
    close.stop_on_errors()


def value(close: Close) -> None:
    read(close)
    if "annuitants" not in close.results:
        return close.skip(
            "annuities", Text("No annuitants were delivered.", "Aucun fichier de rentiers n'a été fourni.")
        )
    if (fund := in_payment(close.results["annuitants"])).empty:
        return close.skip("annuities", Text("No annuity is in payment.", "Aucune rente n'est en service."))
    settings = close.settings.annuities
    common = {"library": _library(close), "period": close.period, "register": _part(close, "annuitants", REGISTER)}
    reserves = close.run(
        tasks.reserve_annuities,
        **common,
        claims=_part(close, "annuity_claims", CLAIMS),
        statutory=settings.statutory,
        orphan_end_age=settings.orphan_end_age,
        tolerance=settings.relative_tolerance,
    )
    parts = [reserves]
    if fund["salary"].notna().any():
        parts.append(close.run(tasks.recompute_annuities, **common, tolerance=settings.relative_tolerance))
    close.results["annuities"] = merge([*parts, *_project(close, reserves)])
    return None


def revalue(close: Close, shocks: Sequence[Shock], label: str) -> Result | None:
    """The fund's cash flows under each shock, in table `_shocked_cash_flows`. None if there is no fund."""
    if "annuities" not in close.results:
        return None
    return close.map(tasks.shock_annuities, {label: {**_model(close), "shocks": list(shocks)}})[label]


def _project(close: Close, reserves: Result) -> list[Result]:
    settings, model = close.settings.annuities, _model(close)
    valued = {
        "curve": _part(close, "curve", "curve"),
        "reserves": reserves.select("annuity.statutory", "annuity.booked"),
    }
    estimate = close.run(tasks.estimate_annuities, **model, **valued)
    close.stop_on_errors()
    scenarios = close.run(tasks.value_scenarios, **model, **valued, scenarios=settings.scenarios)
    experience = close.run(
        tasks.review_experience,
        **model,
        months=settings.experience_months,
        reserves=reserves.select(RESERVES),
        previous=_previous(close),
    )
    return [estimate, scenarios, experience]


def _model(close: Close) -> dict[str, Any]:
    settings = close.settings.annuities
    tables = [settings.best_estimate.table, *(scenario.table for scenario in settings.scenarios or ())]
    wanted = any(table and same_name(table, PROSPECTIVE) for table in tables)
    if wanted and "annuity_mortality" not in close.results:
        close.results["annuity_mortality"] = life.prospective_table(close) or Result()
    return {
        "library": _library(close),
        "period": close.period,
        "register": _part(close, "annuitants", REGISTER),
        "statutory": settings.statutory,
        "assumed_accident_date": settings.assumed_accident_date,
        "assumptions": settings.best_estimate,
        "prospective": _part(close, "annuity_mortality", "prospective_mortality"),
    }


def _library(close: Close) -> Library:
    company = close.settings.company
    return Library(
        site=close.site,
        own_tables=close.own_files(mortality.OWN_FOLDER),
        own_rules=close.own_files(rule_pack.OWN_FOLDER),
        morocco=close.settings.annuities.benefits == "morocco",
        dirhams=fold(company.currency) in _DIRHAMS,
        amounts_in=company.amounts_in,
    )


def _part(close: Close, subject: str, table: str) -> Result | None:
    result = close.results.get(subject)
    return result.select(table) if result and table in result.tables else None


def _previous(close: Close) -> tuple[Period, Result] | None:
    if close.previous is None or not close.same_unit(close.previous):
        return None
    result = close.previous.result(RESERVES)
    return (close.previous.period, result) if RESERVES in result.tables else None
