"""The tasks that cede the close, price the layers and compare retentions."""

from collections.abc import Mapping, Sequence

from cloture.core.results import Result, Snapshot, merge
from cloture.reinsurance.model import LossModel
from cloture.reinsurance.retention import Portfolio
from cloture.reinsurance.treaty import Treaty
from cloture.settings.pricing import LineModel, StudySettings
from cloture.settings.treaties import Reinsurer, Terms
from cloture.steps.reinsurance import cede, fit, price, reading, reconcile, study
from cloture.steps.reinsurance.programme import Selection, TreatyYears
from cloture.steps.reinsurance.renewal import Basis
from cloture.store.site import Site
from tasks.step import step


@step("Select the claims that reach a treaty")
def read_claims(
    site: Site, snapshots: Mapping[str, Snapshot], years: TreatyYears, selection: Sequence[Selection]
) -> Result:
    """List them, and pool the others by treaty year."""
    return reading.read(site, snapshots, years, selection)


@step("Cede")
def cede_lines(
    programme: Sequence[Terms],
    reinsurers: Sequence[Reinsurer],
    lines: Mapping[str, Result],
    years: TreatyYears,
    unreported: str,
) -> Result:
    """Apply the treaties to a line, or to the lines that a treaty ties together."""
    return cede.cede_lines(programme, reinsurers, lines, years, unreported)


@step("Net the close")
def net_down(
    programme: Sequence[Terms], ceded: Result, gross: Result, lines: Sequence[str], years: TreatyYears
) -> Result:
    """Take what is ceded off the gross figures, and add up the company's."""
    return cede.net_down(programme, ceded, gross, lines, years)


@step("Reconcile the large-loss list")
def reconcile_list(
    site: Site, snapshots: Mapping[str, Snapshot], years: TreatyYears, selection: Sequence[Selection], tolerance: float
) -> Result:
    """Compare the reinsurance department's list with the claims."""
    return reconcile.reconcile(site, snapshots, years, selection, tolerance)


@step("Select the large losses")
def read_experience(
    site: Site, snapshots: Mapping[str, Snapshot], basis: Basis, selection: Sequence[Selection]
) -> Result:
    """Read their history, and the premiums of each treaty year."""
    parts = [reading.read(site, snapshots, basis.years, selection, reading.Indexation(basis.year, basis.inflation))]
    if listed := snapshots.get("large_losses"):
        parts.append(reading.read_list(site, listed, basis.years, [row.line for row in selection]))
    return merge(parts)


@step("Model the large losses")
def fit_line(line: str, given: Result, model: LineModel, basis: Basis) -> Result:
    """Fit and test what the settings do not give."""
    return fit.fit_line(line, given, model, basis)


@step("Price the layer")
def price_layer(
    layer: Treaty, before: Sequence[Treaty], lines: Mapping[str, Result], fits: Result, basis: Basis, loading: float
) -> Result:
    """By burning cost, closed form and FFT."""
    return price.price_layer(layer, before, lines, fits, basis, loading)


@step("Simulate the layer")
def simulate_layer(
    layer: Treaty, models: Sequence[LossModel], subject: float | None, years: int, seed: int, chunk: int
) -> Result:
    """One chunk of years."""
    return price.simulate_layer(layer, models, subject, years, seed, chunk)


@step("Compare the prices")
def compare_prices(layers: Sequence[tuple[Treaty, Result, Result, Sequence[LossModel]]]) -> Result:
    """Add up each layer's simulated years, and set the premium paid against its price."""
    return merge(price.compare(*layer) for layer in layers)


@step("Simulate the net result")
def simulate_results(
    portfolios: Mapping[str, Portfolio], settings: StudySettings, loading: float, years: int, seed: int, chunk: int
) -> Result:
    """One chunk of years, under every retention."""
    return study.simulate_results(portfolios, settings, loading, years, seed, chunk)


@step("Choose the retention")
def choose_retention(
    portfolios: Mapping[str, Portfolio], settings: StudySettings, loading: float, simulated: Result
) -> Result:
    """Measure risk and return, and recommend within the appetite."""
    return study.conclude(portfolios, settings, loading, simulated)
