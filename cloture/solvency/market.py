"""Equity, property, spread, concentration and currency risk."""

from __future__ import annotations

import numpy as np

from cloture.core.arrays import Flags, Floats, Integers
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.settings.solvency import SolvencySettings
from cloture.solvency.holdings import Holdings
from cloture.solvency.names import BONDS, EQUITIES, UNRATED
from cloture.solvency.parameters import Concentration, Spread
from cloture.solvency.regime import RiskRegime
from cloture.solvency.trail import Trail


def market_charges(
    holdings: Holdings, curve: Curve, currency: str, regime: RiskRegime, settings: SolvencySettings, trail: Trail
) -> dict[str, float]:
    """Every market charge but interest, by risk."""
    exempt = _exempt_governments(holdings, regime, settings, trail)
    _note_unrated_governments(holdings, exempt, trail)
    buildings = holdings.total("property")
    return {
        **equity_charges(holdings, regime, settings, trail),
        "property": buildings * trail.use(regime.property_fall).rate if buildings else 0.0,
        "spread": spread_charge(holdings, curve, exempt, regime, trail),
        "concentration": concentration_charge(holdings, exempt, trail.use(regime.concentration)),
        "currency": currency_charge(holdings, currency, regime, trail),
    }


def equity_charges(
    holdings: Holdings, regime: RiskRegime, settings: SolvencySettings, trail: Trail
) -> dict[str, float]:
    """Value × (shock + weight × symmetric adjustment), by type (arts. 168, 169). A fund is of type 2."""
    charges = {"equity_type1": 0.0, "equity_type2": 0.0}
    held = [kind for kind in EQUITIES if holdings.total(kind)]
    adjustment = symmetric_adjustment(regime, settings, trail) if held else 0.0
    for kind in held:
        row = trail.row(regime.equity, kind)
        if row is None or (row.optional and not settings.halve_participations):
            row = trail.known(regime.equity, "equity")
        developed = 0.0
        if row.developed is not None and kind != "fund":
            developed = float(holdings.values[holdings.are(kind) & (holdings.zones != "other")].sum())
            charges["equity_type1"] += developed * (row.developed + row.adjustment * adjustment)
        charges["equity_type2"] += (holdings.total(kind) - developed) * (row.other + row.adjustment * adjustment)
    return charges


def symmetric_adjustment(regime: RiskRegime, settings: SolvencySettings, trail: Trail) -> float:
    """As given, or weight × (index / its 36-month mean − 1 − offset); within the regime's limit (art. 172)."""
    if regime.symmetric_adjustment is None:
        return 0.0
    rule, raw = trail.use(regime.symmetric_adjustment), settings.symmetric_adjustment
    if settings.equity_index_ratio is not None:
        raw = rule.weight * (settings.equity_index_ratio - 1 - rule.offset)
    trail.inputs["symmetric_adjustment"] = raw
    held = min(max(raw or 0.0, -rule.limit), rule.limit)
    if raw is not None and held != raw:
        message = Text(
            "the symmetric adjustment of {raw:.2%} is held at {held:.2%}.",
            "l'ajustement symétrique de {raw:.2%} est ramené à {held:.2%}.",
            raw=raw,
            held=held,
        )
        trail.note("symmetric_adjustment_capped", message)
    return held


def spread_stress(steps: Integers, durations: Floats, table: Spread) -> Floats:
    """min(1, a + b × (duration − start of its band)), the modified duration being at least 1 (art. 176)."""
    durations = np.maximum(durations, table.least_duration)
    stress = np.zeros(len(steps))
    for step in np.unique(steps):
        starts, levels, slopes = np.array(table.steps[step]).T
        years = durations[steps == step]
        band = np.maximum(np.searchsorted(starts, years, side="left") - 1, 0)
        stress[steps == step] = levels[band] + slopes[band] * (years - starts[band])
    return np.minimum(stress, 1.0)


def spread_charge(holdings: Holdings, curve: Curve, exempt: Flags, regime: RiskRegime, trail: Trail) -> float:
    """Governments have their own table where the regime gives one (art. 180). Covered bonds get no relief."""
    durations = holdings.flows.durations(curve, holdings.spreads)
    governments = holdings.are("government_bond")
    charge = 0.0
    for held, table in (
        (holdings.are(*BONDS) & ~governments, regime.spread),
        (governments & ~exempt, regime.government_spread or regime.spread),
    ):
        if held.any():
            stress = spread_stress(holdings.steps[held], durations[held], trail.use(table))
            charge += float((holdings.values[held] * stress).sum())
    return charge


def concentration_charge(holdings: Holdings, exempt: Flags, rule: Concentration) -> float:
    """√Σ (g × max(0, exposure − threshold × asset base))² over single names (arts. 182 to 187).

    A name's step is the mean of its holdings' steps, weighted by value and rounded up. Its government bonds, its
    best covered bonds and each building count as names apart. Funds are in the base, and taken to be diversified.
    """
    base = holdings.total(*BONDS, *EQUITIES, "property")
    named = holdings.are(*BONDS, *EQUITIES) & ~holdings.are("fund", "bond_fund", "government_bond")
    covered = holdings.are("covered_bond") & (holdings.steps <= 1)
    thresholds, factors = np.array(rule.threshold), np.array(rule.factor)
    squares = 0.0
    for held, threshold, factor in (
        (named & ~covered, thresholds, factors),
        (covered, np.full(7, rule.covered_threshold), factors),
        (holdings.are("government_bond") & ~exempt, thresholds, np.array(rule.government_factor)),
        (holdings.are("property"), np.full(7, rule.property_threshold), np.full(7, rule.property_factor)),
    ):
        exposures, steps = _single_names(holdings, held & (holdings.values > 0), rule.unrated_step)
        squares += float(((factor[steps] * np.maximum(exposures - threshold[steps] * base, 0)) ** 2).sum())
    return squares**0.5


def currency_charge(holdings: Holdings, own: str, regime: RiskRegime, trail: Trail) -> float:
    """Σ shock × |assets − other liabilities| over foreign currencies (art. 188)."""
    signed = np.where(holdings.are("liability"), -holdings.values, holdings.values)
    charge = 0.0
    for foreign in np.unique(holdings.currencies[holdings.currencies != ""]):
        peg = trail.row(regime.pegs, "_".join(sorted([own.upper(), str(foreign)])))
        shock = trail.use(regime.currency).rate if peg is None else peg
        charge += shock * abs(float(signed[holdings.currencies == foreign].sum()))
    return charge


def _single_names(holdings: Holdings, held: Flags, unrated_step: int) -> tuple[Floats, Integers]:
    name = np.unique(holdings.names[held], return_inverse=True)[1]
    steps = np.where(holdings.steps[held] == UNRATED, unrated_step, holdings.steps[held])
    exposures = np.bincount(name, holdings.values[held]).astype(float)
    return exposures, np.ceil(np.bincount(name, holdings.values[held] * steps) / exposures - 1e-9).astype(np.int64)


def _note_unrated_governments(holdings: Holdings, exempt: Flags, trail: Trail) -> None:
    unrated = holdings.are("government_bond") & ~exempt & (holdings.steps == UNRATED)
    if value := float(holdings.values[unrated].sum()):
        message = Text(
            "government bonds of {value:,.0f} have no rating, and bear the heavy spread and concentration charges of "
            "an unrated company. Give their rating, or set solvency.home_government_risk_free.",
            "{value:,.0f} d'obligations d'État n'ont pas de notation et supportent les lourds chocs de spread et de "
            "concentration d'une société non notée. Donnez leur rating, ou renseignez "
            "solvency.home_government_risk_free.",
            value=value,
        )
        trail.note("unrated_government", message, "warning")


def _exempt_governments(holdings: Holdings, regime: RiskRegime, settings: SolvencySettings, trail: Trail) -> Flags:
    governments = holdings.are("government_bond")
    if not governments.any():
        return governments
    exempt = governments & np.isin(holdings.zones, trail.use(regime.exempt_governments).zones)
    home = governments & ~exempt & (holdings.currencies == "")
    if not (settings.home_government_risk_free and home.any()):
        return exempt
    message = Text(
        "government bonds of {value:,.0f} in the company's currency bear no spread or concentration charge, as "
        "closing.toml asks. The regime itself charges them by rating.",
        "{value:,.0f} d'obligations d'État dans la devise de la société ne supportent ni risque de spread ni risque "
        "de concentration, comme le demande closing.toml. Le régime lui-même les choque selon leur notation.",
        value=float(holdings.values[home].sum()),
    )
    trail.note("home_government_exempt", message)
    return exempt | home
