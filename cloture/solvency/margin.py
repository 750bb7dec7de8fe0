"""Solvency I: a margin on premiums, claims and provisions, covered by the statutory balance sheet."""

from __future__ import annotations

from collections.abc import Sequence
from math import isnan

import numpy as np

from cloture.core.arrays import sliced
from cloture.core.text import Text
from cloture.solvency.aggregation import Branch
from cloture.solvency.assessment import Assessment
from cloture.solvency.names import KINDS
from cloture.solvency.parameters import Basis, ProvisionMargin
from cloture.solvency.position import ClaimsYear, Position
from cloture.solvency.regime import MarginRegime
from cloture.solvency.trail import Trail

_NO_CLAIMS = ClaimsYear(0.0, 0.0)


def provision_margin(provisions: float, rule: ProvisionMargin, retention: float = 1.0) -> float:
    """rate × gross provisions × their net-to-gross ratio, the ratio being floored."""
    return rule.rate * max(provisions, 0.0) * max(retention, rule.least_retention)


def assess_margin(position: Position, regime: MarginRegime, trail: Trail) -> Assessment:
    """The larger of the premium and claims bases, times the retention, plus a share of annuity and life provisions."""
    provisions = {
        "claims": sum(line.provision for line in position.lines),
        "premiums": sum(line.unearned for line in position.lines),
        **{kind: sum(f.provision for f in position.funds if f.kind == kind) for kind in ("annuities", "life")},
    }
    parts = [_non_life(position, regime, trail)] if position.lines else []
    for name, kind, rule in (
        ("annuity_margin", "annuities", regime.annuity_margin),
        ("life_margin", "life", regime.life_margin),
    ):
        if provisions[kind]:
            parts.append(Branch(name, provision_margin(provisions[kind], trail.use(rule))))
    recoverables = sum(line.ceded_provision + line.ceded_unearned for line in position.lines)
    return Assessment(
        Branch("scr", sum(part.charge for part in parts), tuple(parts)),
        _admitted_assets(position, trail) | {"recoverables": recoverables},
        provisions,
        float(position.holdings.booked[position.holdings.are("liability")].sum()),
    )


def _non_life(position: Position, regime: MarginRegime, trail: Trail) -> Branch:
    retention = _retention(position.years, trail.use(regime.least_retention).rate, trail)

    def charge(amount: float, basis: Basis) -> float:
        unit = position.required_rate(basis.currency or position.currency) if len(basis.slices) > 1 else 1.0
        bands = [(start * unit, rate) for start, rate in trail.use(basis).slices]
        return retention * float(sliced(amount, bands))

    bases = (
        Branch("premium_basis", charge(sum(line.written for line in position.lines), regime.premium_basis)),
        Branch("claims_basis", charge(_mean_claims(position, regime, trail), regime.claims_basis)),
    )
    return Branch("non_life_margin", max(basis.charge for basis in bases), bases)


def _mean_claims(position: Position, regime: MarginRegime, trail: Trail) -> float:
    """(paid + closing − opening provisions) / years, on case reserves unless the opening provision is given."""
    rule, years = regime.claims_basis, position.years
    wanted = (rule.weather_years if position.settings.weather_business else None) or rule.years
    held = next((back for back, year in enumerate(years[:wanted]) if isnan(year.paid)), min(len(years), wanted))
    if held < wanted:
        message = Text(
            "the claims basis needs {wanted} years of claims, and uses the {held} that the data hold. The margin "
            "may be too low.",
            "la base sinistres demande {wanted} années de sinistres et utilise les {held} que les données contiennent. "
            "La marge peut être sous-estimée.",
            wanted=wanted,
            held=held,
        )
        trail.note("short_history", message, "warning")
    trail.inputs["opening_claims_provision"] = opening = position.settings.opening_claims_provision
    if not held:
        return 0.0
    closing = sum(line.provision for line in position.lines)
    change = _change(years, held, trail) if opening is None else closing - opening
    return (sum(year.paid for year in years[:held]) + change) / held


def _change(years: Sequence[ClaimsYear], back: int, trail: Trail) -> float:
    """The rise of the case reserves over `back` years. They were nil before the first year."""
    change = years[0].case_reserve - (years[back] if back < len(years) else _NO_CLAIMS).case_reserve
    if isnan(change):
        message = Text(
            "the case reserves of {back} years ago are unknown: that period's claims are its payments only.",
            "les provisions dossier d'il y a {back} ans sont inconnues : la charge se limite aux règlements.",
            back=back,
        )
        trail.note("no_opening_reserves", message, "warning")
    return 0.0 if isnan(change) else change


def _retention(years: Sequence[ClaimsYear], least: float, trail: Trail) -> float:
    """The last twelve months' net claims over gross claims, between the regime's floor and 1."""
    last, before = (*years, _NO_CLAIMS, _NO_CLAIMS)[:2]
    gross = last.paid + _change(years, 1, trail) if years else 0.0
    ceded = last.ceded_paid + last.ceded_case_reserve - before.ceded_case_reserve
    if isnan(ceded):
        message = Text(
            "last year's ceded claims are unknown: the retention is taken as 100%.",
            "la charge cédée du dernier exercice est inconnue : le taux de conservation est pris à 100 %.",
        )
        trail.note("retention_unknown", message, "warning")
        return 1.0
    found = 1 - ceded / gross if gross > 0 else None
    held = 1.0 if found is None else min(max(found, least), 1.0)
    if ceded and held != found:
        message = Text(
            "last year's claims were {gross:,.0f} gross and {net:,.0f} net. The retention is held at {held:.0%}.",
            "la charge du dernier exercice est de {gross:,.0f} en brut et de {net:,.0f} en net. Le taux de "
            "conservation est fixé à {held:.0%}.",
            gross=gross,
            net=gross - ceded,
            held=held,
        )
        trail.note("retention_bounded", message)
    return held


def _admitted_assets(position: Position, trail: Trail) -> dict[str, float]:
    """Book values, less any net unrealised loss, plus the admitted share of a net gain. Intangibles do not count."""
    holdings = position.holdings
    admitted = ~holdings.are("liability", "intangible")
    unbooked = admitted & np.isnan(holdings.book_values)
    if (unbooked & ~holdings.are("cash", "receivable", "overdue_receivable", "other")).any():
        message = Text(
            "assets of {value:,.0f} have no book_value and count at market value, unrealised gains included.",
            "{value:,.0f} d'actifs n'ont pas de book_value et comptent en valeur de marché, plus-values latentes "
            "comprises.",
            value=float(holdings.values[unbooked].sum()),
        )
        trail.note("no_book_value", message, "warning")
    book = holdings.booked
    gain = float((holdings.values - book)[admitted].sum())
    assets = {kind: float(book[admitted & holdings.are(kind)].sum()) for kind in KINDS}
    return assets | {"unrealised": min(gain, gain * position.settings.unrealised_gains)}
