"""The statutory claims reserve: a case basis, other methods that may exceed it, and a loading."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.core.findings import Finding
from cloture.reserving.factors import Average, Averaging, develop
from cloture.reserving.wording import cannot, note, origins_of, warning
from cloture.triangles.experience import PRIOR, Experience
from cloture.triangles.grain import group_origins, regrain, sum_by_group
from cloture.triangles.origins import dated
from cloture.triangles.triangle import Triangle


@dataclass(frozen=True)
class Regime:
    """`methods` are compared with the case basis. The average-cost one applies above `open_share` of the charge."""

    methods: tuple[Literal["average_cost", "payment_pattern"], ...]
    late_average: Average
    cost_years: int
    loading: float
    open_share: float = 0.3
    pattern_years: int = 10


@dataclass(frozen=True, eq=False)
class Statutory:
    """Amounts by yearly origin, with the older origins last where there are any. `late_claims` is NaN if unknown."""

    origins: tuple[str, ...]
    methods: dict[str, Floats]
    retained: str
    top_up: Floats
    loading: Floats
    late_claims: Floats
    cost_per_claim: float | None
    shares: dict[int, float]
    findings: tuple[Finding, ...]

    @property
    def reserve(self) -> Floats:
        return self.methods["case_basis"] + self.top_up + self.loading


def statutory_reserve(
    experience: Experience, regime: Regime, cost: float | None = None, late_included: bool = False, year_end: int = 12
) -> Statutory:
    """The method with the highest total is retained, on yearly origins. Older origins keep their case reserves.

    Case basis = case reserves + late claims × average cost, unless the case reserves hold them (`late_included`).
    """
    book, findings = _yearly(experience, year_end), list[Finding]()
    paid, case = book.paid, book.case_reserve
    if np.isnan(case).any():
        raise cannot(
            "The case reserves of origins {origins} are unknown.",
            "Les provisions dossier par dossier des exercices {origins} sont inconnues.",
            origins=origins_of(paid, np.isnan(case)),
        )
    partial = _starts_within_a_year(experience, year_end, findings)
    late = np.full(len(case), np.nan)
    if book.reported_count is not None:
        late = late_claims(experience if partial else book, regime.late_average)
        late = sum_by_group(experience.paid, late, 12, year_end) if partial else late
    cost = cost or _cost_of_closed_claims(book, regime.cost_years, findings)
    basis = case if late_included else case + _late_reserve(paid, late, cost, findings)
    methods, shares = {"case_basis": basis}, dict[int, float]()
    if "average_cost" in regime.methods:
        methods["average_cost"] = _average_cost(book, basis, late, cost, regime.open_share, findings)
    if "payment_pattern" in regime.methods:
        methods["payment_pattern"], shares = _payment_pattern(book, basis, regime.pattern_years, partial, findings)
    origins = paid.origins
    if book.prior_reserve is not None:
        methods = {name: np.append(amounts, book.prior_reserve) for name, amounts in methods.items()}
        origins, late = (*origins, PRIOR), np.append(late, np.nan)
    retained = max(methods, key=lambda name: methods[name].sum())
    extra = top_up(methods["case_basis"], methods[retained])
    loading = regime.loading * (methods["case_basis"] + extra)
    return Statutory(origins, methods, retained, extra, loading, late, cost, shares, tuple(findings))


def late_claims(book: Experience, average: Average = "volume") -> Floats:
    """Claims that have occurred and are not reported, by chain ladder on the reported counts."""
    counts, origins = book.reported_count, book.paid.origins
    assert counts is not None
    ultimate = dict(zip(counts.origins, develop(counts, Averaging(average)).full_ultimate, strict=True))
    return book.occurred * [ultimate.get(origin, np.nan) for origin in origins] - book.on_diagonal(counts)


def top_up(basis: Floats, retained: Floats) -> Floats:
    """The retained total's excess over the case basis, shared in proportion to each origin's shortfall."""
    shortfall = np.maximum(retained - basis, 0)
    return (retained.sum() - basis.sum()) * divide(shortfall, shortfall.sum())


def _yearly(experience: Experience, year_end: int) -> Experience:
    paid = experience.paid
    if paid.period == 12:
        return experience
    if not all(map(dated, paid.origins)):
        raise cannot("Its origins cannot be grouped into years.", "Ses survenances ne se regroupent pas en années.")
    names = ("paid", "incurred", "reported_count", "closed_count", "closed_cost")
    years = {name: regrain(own, 12, year_end) for name in names if (own := getattr(experience, name)) is not None}
    lag = sum_by_group(paid, paid.occurred - experience.occurred, 12, year_end) * paid.period / 12
    return replace(experience, occurred=years["paid"].occurred - lag, premium=None, **years)  # type: ignore[arg-type]


def _starts_within_a_year(experience: Experience, year_end: int, findings: list[Finding]) -> bool:
    """Whether the first year lacks its early quarters or months. Its development is then no guide to a whole year's."""
    if not group_origins(experience.paid, 12, year_end)[2][0]:
        return False
    findings.append(
        note(
            "first_year_partial",
            "The triangle starts within a year, at {origin}. Late claims are projected at the triangle's own grain, "
            "and that year enters the payment pattern only at ages that no other has reached.",
            "Le triangle commence en cours d'exercice, à {origin}. Les tardifs sont projetés au pas du triangle, et "
            "cet exercice n'entre dans les cadences qu'aux âges qu'aucun autre n'a atteints.",
            origin=experience.paid.origins[0],
        )
    )
    return True


def _cost_of_closed_claims(book: Experience, years: int, findings: list[Finding]) -> float | None:
    """The cost of the claims closed in the last `years` over their number, nil claims included."""
    if book.closed_count is None or book.closed_cost is None:
        return None
    closed = (book.closed_cost, book.closed_count)
    now = np.array([book.on_diagonal(triangle) for triangle in closed])
    before = np.array([triangle.at(book.paid.origins, book.paid.latest_age - 12 * years) for triangle in closed])
    seen = ~np.isnan(now).any(axis=0)
    undated = seen & np.isnan(before).any(axis=0)
    if undated.any():
        findings.append(
            note(
                "cost_window",
                "Origins {origins} have no record of the claims closed {years} years ago: all their closed claims "
                "count in the average cost.",
                "Les exercices {origins} n'ont pas d'état des sinistres clos il y a {years} ans : tous leurs "
                "sinistres clos entrent dans le coût moyen.",
                origins=origins_of(book.paid, undated),
                years=years,
            )
        )
    cost, count = (now - np.where(undated, 0.0, before))[:, seen].sum(axis=1)
    return float(cost / count) if count > 0 and cost >= 0 else None


def _late_reserve(paid: Triangle, late: Floats, cost: float | None, findings: list[Finding]) -> Floats:
    if np.isnan(late[-1]) or cost is None:
        raise cannot(
            "Late claims need the reported counts and an average cost. Supply the counts and the closed claims, or "
            "set average_cost or late_claims_included.",
            "Les tardifs exigent les nombres de sinistres déclarés et un coût moyen. Fournissez les nombres et les "
            "sinistres clos, ou réglez average_cost ou late_claims_included.",
        )
    if (none := np.isnan(late) | (late < -1e-6)).any():
        findings.append(
            note(
                "no_late_claims",
                "Origins {origins} are given no late claims: their count is unknown or projects below zero.",
                "Les exercices {origins} ne reçoivent aucun tardif : leur nombre est inconnu ou projeté sous zéro.",
                origins=origins_of(paid, none),
            )
        )
    return np.fmax(late, 0.0) * cost


def _average_cost(
    book: Experience, basis: Floats, late: Floats, cost: float | None, open_share: float, findings: list[Finding]
) -> Floats:
    """(Reported + late) × average cost − paid, where the reserve exceeds `open_share` of the charge."""
    paid = book.paid.latest
    reserve = (book.on_diagonal(book.reported_count) + np.maximum(late, 0)) * (np.nan if cost is None else cost) - paid
    due = basis > open_share * (paid + basis)
    if (unknown := due & np.isnan(reserve)).any():
        findings.append(
            warning(
                "average_cost_unknown",
                "The average-cost method lacks counts or a cost for origins {origins}: their case basis stands.",
                "La méthode du coût moyen manque de nombres ou de coût pour {origins} : le dossier par dossier reste.",
                origins=origins_of(book.paid, unknown),
            )
        )
    if (negative := due & (reserve < 0)).any():
        findings.append(
            note(
                "average_cost_negative",
                "The average-cost reserve is negative for origins {origins}: their case basis stands.",
                "La provision au coût moyen est négative pour {origins} : le dossier par dossier est retenu.",
                origins=origins_of(book.paid, negative),
            )
        )
    return np.where(due & (reserve >= 0), reserve, basis)


def _payment_pattern(
    book: Experience, basis: Floats, years: int, partial: bool, findings: list[Finding]
) -> tuple[Floats, dict[int, float]]:
    """Share(j) = Σ paid(i, j) / Σ current charge(i); reserve = paid × (occurred − share) / share.

    The charge of an origin still under way is grossed up to the whole origin, as those of earlier years are.
    """
    paid = book.paid
    recent = paid.starts > paid.starts.max() - 12 * years
    cells = paid.known & recent[:, None]
    if partial:
        cells[0] &= ~cells[1:].any(axis=0)
    charge = divide(paid.latest + basis, book.occurred)
    shares = divide(np.where(cells, paid.values, 0.0).sum(axis=0), charge @ cells)
    share = shares[paid.latest_column]
    if recent.sum() < years:
        findings.append(
            note(
                "pattern_short",
                "The payment-pattern method asks for {years} years, and rests on {count}.",
                "La méthode des cadences demande {years} exercices, et repose sur {count}.",
                years=years,
                count=int(recent.sum()),
            )
        )
    if (unpaid := recent & (share <= 0) & (basis != 0)).any():
        findings.append(
            note(
                "pattern_unpaid",
                "Nothing is paid at the age of origins {origins}: their case basis stands in the payment pattern.",
                "Rien n'est réglé à l'âge des exercices {origins} : leur dossier par dossier reste dans les cadences.",
                origins=origins_of(paid, unpaid),
            )
        )
    reserve = np.where(recent & (share > 0), paid.latest * divide(book.occurred - share, share), basis)
    return reserve, {paid.ages[j]: float(shares[j]) for j in np.flatnonzero(cells.any(axis=0))}
