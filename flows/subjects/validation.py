"""Checking the extracts, building the triangles, and checking those."""

from __future__ import annotations

from dataclasses import replace

from cloture.core.results import Result, Source, merge
from cloture.core.text import Text
from cloture.intake.discover import stray_parts
from cloture.intake.extracts import EXTRACTS
from cloture.intake.validation.register import Rulings
from cloture.intake.validation.suites import read_suite
from cloture.steps.triangles import build
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.validation import across, history, ledger
from cloture.steps.validation.extract import read_suites
from cloture.steps.validation.waivers import rulings_for, unused_waivers
from flows.context import Close
from flows.subjects.inputs import snapshots_of
from tasks import triangles, validation


def validate(close: Close) -> None:
    """Every check on the extracts, in one pass. Later subjects then see no row that a waiver set aside."""
    settings = close.settings.validation
    common = {"site": close.site, "valuation": _valuation(close), "rulings": _rulings(close)}
    names = [name for name in EXTRACTS if name in close.snapshots]
    suites = _suites(close)
    jobs = {
        name: {
            "name": name,
            "snapshots": snapshots_of(close, name, *(["transactions"] if name == "claims" else [])),
            "suites": [source for source, extract in suites.items() if extract == name],
            **common,
        }
        for name in names
    }
    read = close.results["intake"].select("_stated_totals")
    strays = stray_parts(close.inputs.unread, close.inputs.extracts)
    results = [close.run(validation.check_inbox, read=read, strays=strays, **common)]
    results += close.map(validation.check_extract, jobs).values()
    if "claims" in names:
        limits = {"late_report_months": settings.late_report_months, "dormant_months": settings.dormant_months}
        results.append(
            close.run(validation.check_across, snapshots=snapshots_of(close, *across.SOURCES), **common, **limits)
        )
    close.stop_on_errors()
    checked = merge(results)
    accounts = close.run(
        validation.account,
        site=close.site,
        snapshots=snapshots_of(close, *names),
        valuation=_valuation(close),
        set_aside=checked.select("rows_set_aside"),
    )
    close.snapshots.update({**checked.snapshots, **accounts.snapshots})
    totals = accounts if "_control_totals" in accounts.tables else checked
    close.results["validation"] = totals.select("_control_totals")


def build_triangles(close: Close) -> None:
    if snapshots := snapshots_of(close, *build.SOURCES):
        close.results["triangles"] = close.run(
            triangles.build_triangles,
            site=close.site,
            snapshots=snapshots,
            valuation=_valuation(close),
            settings=close.settings.triangles,
        )
    else:
        close.skip("triangles", Text("No claims, policies or triangles.", "Ni sinistres, ni polices, ni triangles."))
    rulings = _rulings(close)
    _check_triangles(close, rulings)
    _compare_history(close, rulings)
    _review_claims(close)
    for finding in unused_waivers(rulings, close.outcome().tables.get("checks")):
        close.note(finding)


def _check_triangles(close: Close, rulings: Rulings) -> None:
    built = close.results.get("triangles", Result())
    common = {"site": close.site, "valuation": _valuation(close), "rulings": rulings}
    if built.by_line("paid"):
        cells = built.select("triangles", "paid", "case_reserve")
        close.run(validation.check_triangles, triangles=cells, totals=close.results["validation"], **common)
    if "ledger" in close.snapshots:
        close.run(
            validation.tie_to_ledger,
            snapshots=snapshots_of(close, *ledger.SOURCES),
            triangles=built.select("calendar_years", "paid", "case_reserve", "premium.written"),
            tolerance=close.settings.validation.ledger_tolerance,
            **common,
        )


def _compare_history(close: Close, rulings: Rulings) -> None:
    snapshots = snapshots_of(close, *history.SOURCES)
    if close.previous and close.same_unit(close.previous) and snapshots:
        close.run(
            validation.compare_history,
            site=close.site,
            snapshots=snapshots,
            previous=close.previous.result(snapshots=history.SOURCES),
            then=replace(_valuation(close), period=close.previous.period),
            rulings=rulings,
        )


def _review_claims(close: Close) -> None:
    settings, open_claims = close.settings.validation, close.snapshots.get("open_claims")
    if open_claims and open_claims.rows:
        close.run(
            validation.describe_portfolio,
            site=close.site,
            open_claims=open_claims,
            size_bands=settings.size_bands,
            amounts_in=close.settings.company.amounts_in,
        )
    if "reviews" in close.snapshots:
        close.run(
            validation.judge_reviews,
            site=close.site,
            reviews=close.snapshots["reviews"],
            population=open_claims.rows if open_claims else 0,
            settings=settings.sampling,
        )


def _valuation(close: Close) -> Valuation:
    return Valuation(close.period, close.settings.company.fiscal_year_end)


def _suites(close: Close) -> dict[Source, str]:
    """The workspace's own suites, each with the extract that it is for."""
    own = close.own_files("expectations")
    contents = read_suites(close.site, own)
    return {source: read_suite(source.name, contents[source.name])[0] for source in own}


def _rulings(close: Close) -> Rulings:
    return rulings_for(
        close.period, close.settings.validation, read_suites(close.site, close.own_files("expectations"))
    )
