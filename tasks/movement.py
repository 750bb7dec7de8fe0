"""The movement since the previous close."""

from collections.abc import Mapping

from cloture.core.period import Period
from cloture.core.results import Result, Snapshot, merge
from cloture.settings.reserving import LineChoices
from cloture.settings.triangles import TrianglesSettings
from cloture.settings.valuation import Accounts
from cloture.steps.movement import claims, company
from cloture.steps.movement.journal import journal
from cloture.steps.movement.line import Side, explain
from cloture.steps.movement.recompute import recompute
from cloture.steps.triangles.as_at import Valuation
from cloture.store.site import Site
from tasks.step import step


@step("Trace the claims since the last close")
def trace_claims(
    site: Site,
    snapshots: Mapping[str, Snapshot],
    earlier: Result,
    valuation: Valuation,
    previous: Period,
    settings: TrianglesSettings,
) -> Result:
    """Payments since the previous close, and the claims that moved most."""
    return claims.trace(site, snapshots, earlier.snapshots, valuation, previous, settings)


@step("Analyse the change")
def explain_line(
    line: str, months: int, before: Side, today: Side, previous: LineChoices, current: LineChoices, traced: Result
) -> Result:
    """From a line's previous reserve to today's, step by step."""
    in_both = before.result.figures and today.result.figures
    recomputed, findings = recompute(line, today.result, previous if in_both else current, current, months)
    explained = explain(line, months, before, today, recomputed, traced.tables.get("_payments_since"))
    return merge([explained, Result(findings=findings)])


@step("Add up the change")
def add_up(lines: Result, before: Result, today: Result) -> Result:
    """The company's analysis of change and IFRS 17 reconciliation."""
    return company.totals(lines, before, today)


@step("Draft the journal")
def draft_journal(before: Result, today: Result, period: Period, accounts: Accounts) -> Result:
    """Entries for the movement in every provision."""
    return journal(before, today, period, accounts)
