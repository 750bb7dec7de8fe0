"""Solvency, from the assets extract and from what the other subjects found."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from cloture.core.findings import Finding
from cloture.core.results import Result, merge
from cloture.core.shock import Shock
from cloture.core.text import Text
from cloture.packs.solvency import OWN_FOLDER, own_packs
from cloture.solvency.regime import RiskRegime
from cloture.steps.solvency.assess import Regimes, chosen_regimes
from cloture.steps.solvency.earlier import READS
from cloture.steps.solvency.funds import Kind, shocks_needed
from flows.context import Close
from flows.subjects import annuities, life
from flows.subjects.inputs import part_of
from tasks.solvency import assess_solvency, value_assets

_Revalue = Callable[[Close, Sequence[Shock], str], Result | None]

_NO_ASSETS = Text(
    "There is no assets extract. Add assets.csv to measure own funds and required capital.",
    "Il n'y a pas d'extraction des actifs. Ajoutez assets.csv pour mesurer les fonds propres et le capital requis.",
)


def assess(close: Close) -> None:
    if "assets" not in close.snapshots:
        close.skip("solvency", _NO_ASSETS)
        return
    settings, company, packs = close.settings.solvency, close.settings.company, close.own_files(OWN_FOLDER)
    regimes = _feasible(close, chosen_regimes(settings, company.currency, close.period, own_packs(close.site, packs)))
    if not regimes:
        return
    valued = close.run(
        value_assets,
        site=close.site,
        extract=close.snapshots["assets"],
        curve=part_of(close, "curve", "curve"),
        life=part_of(close, "life", "life.assets"),
        terms=settings.life,
        period=close.period,
        currency=company.currency,
    )
    assessed = close.run(
        assess_solvency,
        site=close.site,
        valued=valued.select("solvency_assets", "_bond_flows"),
        earlier=merge(part_of(close, subject, *names) for subject, names in READS.items()),
        shocked=_revalue(close, regimes),
        regimes=tuple(regimes),
        packs=packs,
        layered=_layered(close),
        company=company,
        period=close.period,
        settings=settings,
    )
    close.results["solvency"] = merge([valued, assessed])


def _feasible(close: Close, regimes: Regimes) -> Regimes:
    """Without a curve, only the margin regimes."""
    if "curve" in close.results:
        return regimes
    kept: Regimes = {name: regime for name, regime in regimes.items() if not isinstance(regime, RiskRegime)}
    why = Text(
        "There is no yield curve, so these regimes are left out: {names}. Add curve.csv.",
        "Il n'y a pas de courbe des taux : ces régimes ne sont pas calculés : {names}. Ajoutez curve.csv.",
        names=", ".join(name for name in regimes if name not in kept),
    )
    if not kept:
        close.skip("solvency", why)
    elif len(kept) < len(regimes):
        close.note(Finding("solvency.no_curve", why))
    return kept


def _layered(close: Close) -> tuple[str, ...]:
    """The lines under a layer that has not expired before the year of the close."""
    layers = [layer for layer in close.settings.reinsurance.layers if layer.years[1] >= close.period.year]
    return tuple(sorted({line for layer in layers for line in layer.lines}))


def _revalue(close: Close, regimes: Regimes) -> dict[str, Result]:
    """The annuities and the pension fund are each valued again, once for all regimes, under their shocks."""
    risk_based = [regime for regime in regimes.values() if isinstance(regime, RiskRegime)]
    subjects: dict[Kind, _Revalue] = {"annuities": annuities.revalue, "life": life.revalue}
    shocked = {}
    for kind, revalue in subjects.items():
        if shocks := shocks_needed(kind, close.results.get(kind, Result()), risk_based, close.settings.solvency):
            shocked[str(kind)] = (revalue(close, shocks, "solvency") or Result()).select("_shocked_cash_flows")
    return shocked
