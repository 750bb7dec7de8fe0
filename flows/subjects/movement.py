"""The analysis of change and the journal, against the previous close."""

from __future__ import annotations

from dataclasses import replace

from cloture.core.findings import Finding
from cloture.core.names import fold
from cloture.core.results import Result, merge
from cloture.core.text import Text
from cloture.settings.closing import Settings
from cloture.steps.movement import claims, company, journal
from cloture.steps.movement.line import READS, Side
from cloture.steps.triangles.as_at import Valuation
from cloture.store.published import PublishedRun
from flows.context import Close
from flows.subjects.inputs import snapshots_of
from tasks import movement as tasks

_FIRST = Text("There is no earlier close to compare with.", "Il n'y a pas d'arrêté antérieur à comparer.")
_OTHER_UNIT = Text(
    "The currency or amounts_in has changed since the previous close, so there is no analysis of change or journal, "
    "and no amount compares with an earlier one. Check that the extracts and the amounts in closing.toml are all in "
    "the new unit.",
    "La devise ou amounts_in a changé depuis l'arrêté précédent : il n'y a ni analyse de la variation ni journal, et "
    "aucun montant ne se compare aux précédents. Vérifiez que les extractions et les montants de closing.toml sont "
    "tous dans la nouvelle unité.",
)
_RECUT = Text(
    "The kind of origin or the fiscal year has changed since the previous close. The opening, payments and closing "
    "hold, but not the run-off by origin, nor the split between new claims and re-estimation.",
    "La nature des exercices ou la date de clôture annuelle a changé depuis l'arrêté précédent. L'ouverture, les "
    "règlements et la clôture restent justes, mais non la liquidation par exercice, ni le partage entre nouveaux "
    "sinistres et réestimation.",
)


def explain_change(close: Close) -> None:
    previous = close.previous
    if previous is None:
        close.skip("movement", _FIRST)
        return
    if not close.same_unit(previous):
        close.skip("movement", _OTHER_UNIT)
        close.note(Finding("movement.other_unit", _OTHER_UNIT))
        return
    analysis = _analyse(close, previous)
    entries = close.run(
        tasks.draft_journal,
        before=previous.result(*journal.KEYS),
        today=_so_far(close, *journal.KEYS),
        period=close.period,
        accounts=close.settings.valuation.accounts,
    )
    close.results["movement"] = merge([analysis, entries])


def _analyse(close: Close, previous: PublishedRun) -> Result:
    before, today = previous.result(*READS, "curve"), _so_far(close, *READS, "curve")
    then, now = ({fold(line): line for line in result.by_line("reserve.selected")} for result in (before, today))
    if not then and not now:
        return Result()
    for line in (line for name, line in now.items() if name in then):
        if _cut(previous.settings, line) != _cut(close.settings, line):
            close.note(Finding("movement.origins_recut", _RECUT, line=line))
    traced = _trace(close, previous)
    jobs = {
        line: {
            "line": line,
            "months": close.period.months_since(previous.period),
            "before": _side(before, then.get(name, line), previous.settings),
            "today": _side(today, line, close.settings),
            "previous": previous.settings.reserving.of_line(line, str(previous.period)),
            "current": close.settings.reserving.of_line(line, str(close.period)),
            "traced": traced.select("_payments_since", line=line),
        }
        for name, line in (then | now).items()
    }
    lines = merge(close.map(tasks.explain_line, jobs).values())
    totals = close.run(
        tasks.add_up, lines=lines, before=previous.result(*company.READS), today=_so_far(close, *company.READS)
    )
    return merge([traced, lines, totals])


def _cut(settings: Settings, line: str) -> tuple[str, int]:
    """What decides the origin in which a claim falls, the grain aside."""
    return settings.triangles.shape(line).origin, settings.company.fiscal_year_end


def _trace(close: Close, previous: PublishedRun) -> Result:
    if not set(claims.EXTRACTS) <= set(close.snapshots):
        return Result()
    return close.run(
        tasks.trace_claims,
        site=close.site,
        snapshots=snapshots_of(close, *claims.EXTRACTS, "policies", "valuations"),
        earlier=previous.result(snapshots=claims.EXTRACTS),
        valuation=Valuation(close.period, close.settings.company.fiscal_year_end),
        previous=previous.period,
        settings=close.settings.triangles,
    )


def _side(result: Result, line: str, settings: Settings) -> Side:
    """A line that is not reserved at this close has no figures, whatever the triangles hold for it."""
    own = result.select(*READS, line=line)
    own = own if own.by_line("reserve.selected") else replace(own, figures=(), tables={})
    valuation, year_end = settings.valuation, settings.company.fiscal_year_end
    return Side(own, result.tables.get("curve"), valuation.timing, valuation.handling_rate(line), year_end)


def _so_far(close: Close, *names: str) -> Result:
    """These figures and tables, from whichever subjects have them."""
    parts = (result.select(*names) for result in close.results.values())
    return merge(part for part in parts if part.figures or part.tables)
