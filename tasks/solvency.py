"""The solvency tasks."""

from collections.abc import Mapping

from cloture.core.period import Period
from cloture.core.results import Result, Snapshot, Source
from cloture.curves.curve import Curve
from cloture.packs.solvency import load_regime, own_packs
from cloture.settings.company import Company
from cloture.settings.solvency import LifeTerms, SolvencySettings
from cloture.steps.solvency import assess, assets
from cloture.store.site import Site
from tasks.step import step


@step("Value the assets")
def value_assets(
    site: Site, extract: Snapshot, curve: Result, life: Result, terms: LifeTerms, period: Period, currency: str
) -> Result:
    """Read each holding's kind and rating, and value the bonds from their cash flows."""
    rates = Curve.from_frame(curve.tables["curve"]) if "curve" in curve.tables else None
    return assets.value_assets(site.read(extract), rates, period, currency, terms, life.value("life.assets"))


@step("Assess solvency")
def assess_solvency(
    site: Site,
    valued: Result,
    earlier: Result,
    shocked: Mapping[str, Result],
    regimes: tuple[str, ...],
    packs: tuple[Source, ...],
    layered: tuple[str, ...],
    company: Company,
    period: Period,
    settings: SolvencySettings,
) -> Result:
    """Provisions, required capital, own funds and sensitivities under each regime."""
    own = own_packs(site, packs)
    loaded = {name: load_regime(name, period.end, own) for name in regimes}
    return assess.assess(valued, earlier, shocked, loaded, layered, company, period, settings)
