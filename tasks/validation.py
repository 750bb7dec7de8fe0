"""Checking the extracts and the triangles, and describing the open claims."""

from collections.abc import Mapping, Sequence

from cloture.core.results import Result, Snapshot, Source
from cloture.intake.validation.register import Rulings
from cloture.settings.validation import Sampling
from cloture.steps import portfolio, sampling
from cloture.steps.triangles.as_at import Valuation
from cloture.steps.validation import accounts, across, consistency, extract, history, inbox, ledger
from cloture.store.site import Site
from tasks.step import step

Snapshots = Mapping[str, Snapshot]


@step("Check the inbox")
def check_inbox(site: Site, read: Result, strays: Mapping[str, str], valuation: Valuation, rulings: Rulings) -> Result:
    """Files against their own total rows, and parts of an extract that were left unread."""
    return inbox.check_inbox(site, read, strays, valuation, rulings)


@step("Check")
def check_extract(
    site: Site, name: str, snapshots: Snapshots, valuation: Valuation, suites: Sequence[Source], rulings: Rulings
) -> Result:
    """An extract's Great Expectations suites, its key and its own SQL checks."""
    return extract.check_extract(site, name, snapshots, valuation, suites, rulings)


@step("Check across extracts")
def check_across(
    site: Site,
    snapshots: Snapshots,
    valuation: Valuation,
    rulings: Rulings,
    late_report_months: int,
    dormant_months: int,
) -> Result:
    """Claims against their transactions, policies and reviews."""
    return across.check_across(site, snapshots, valuation, rulings, late_report_months, dormant_months)


@step("Account for every row")
def account(site: Site, snapshots: Snapshots, valuation: Valuation, set_aside: Result) -> Result:
    """Set waived rows aside. Rows read = rows kept + rows after the valuation date + rows set aside."""
    return accounts.account(site, snapshots, valuation, set_aside)


@step("Check the triangles")
def check_triangles(site: Site, triangles: Result, totals: Result, valuation: Valuation, rulings: Rulings) -> Result:
    """Ties to the transactions, holes and outlying link ratios."""
    return consistency.check_triangles(site, triangles, totals, valuation, rulings)


@step("Tie to the ledger")
def tie_to_ledger(
    site: Site, snapshots: Snapshots, triangles: Result, valuation: Valuation, rulings: Rulings, tolerance: float
) -> Result:
    """The extracts against the control totals of the accounts."""
    return ledger.tie_to_ledger(site, snapshots, triangles, valuation, rulings, tolerance)


@step("Look for restated history")
def compare_history(site: Site, snapshots: Snapshots, previous: Result, then: Valuation, rulings: Rulings) -> Result:
    """What today's extracts say of the previous valuation date, against what was said then."""
    return history.compare_history(site, snapshots, previous, then, rulings)


@step("Describe the open claims")
def describe_portfolio(
    site: Site, open_claims: Snapshot, size_bands: Sequence[float] | None, amounts_in: int
) -> Result:
    """Case reserves by kind, sector, size and origin."""
    return portfolio.describe(site, open_claims, size_bands, amounts_in)


@step("Judge the reviewed files")
def judge_reviews(site: Site, reviews: Snapshot, population: int, settings: Sampling) -> Result:
    """The error rate of the sample, and the verdict."""
    return sampling.judge_reviews(site, reviews, population, settings)
