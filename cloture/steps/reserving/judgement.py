"""The entries of `[[reserving.judgement]]`, placed on a triangle and put into words."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cloture.core.arrays import Flags
from cloture.core.errors import SettingsError
from cloture.core.names import same_name
from cloture.core.text import Text, joined
from cloture.reserving.diagnostics import calendar_months
from cloture.reserving.wording import listed
from cloture.settings.reserving import Choice, Exclusion, Factor, Judgement, Override, Tail
from cloture.triangles.triangle import Triangle


def exclusions(triangle: Triangle, entries: Sequence[Exclusion]) -> Flags:
    pairs = triangle.known[:, :-1] & triangle.known[:, 1:]
    excluded = np.zeros_like(pairs)
    for entry in entries:
        matched = pairs.copy()
        if entry.origin is not None:
            matched &= rows_of(triangle, [entry.origin], entry)[:, None]
        if entry.age is not None:
            matched &= np.arange(pairs.shape[1]) == _column(triangle, entry.age, entry)
        if entry.calendar_year is not None:
            matched &= calendar_months(triangle) // 12 == entry.calendar_year
        if not matched.any():
            raise wrong(entry, "no link ratio matches it. Check its origin, age and year")
        excluded |= matched
    return excluded


def chosen_factors(triangle: Triangle, entries: Sequence[Factor]) -> dict[int, float]:
    """By column. A later entry replaces an earlier one."""
    return {j: value for e in entries for j, value in enumerate(e.factor, _column(triangle, e.age, e))}


def rows_of(triangle: Triangle, origins: Sequence[str] | None, entry: Judgement) -> Flags:
    """All rows, if no origin is named."""
    for name in origins or ():
        if not any(same_name(name, origin) for origin in triangle.origins):
            raise wrong(entry, f"there is no origin '{name}'. Use {triangle.origins[0]} to {triangle.origins[-1]}")
    return np.array([not origins or any(same_name(name, origin) for name in origins) for origin in triangle.origins])


def wrong(entry: Judgement, problem: str) -> SettingsError:
    return SettingsError(f'Judgement "{in_words(entry)}": {problem}.')


def in_words(entry: Judgement) -> Text:
    if isinstance(entry, Override):
        return Text(
            "Ultimate of {origin} set to {value:,.0f}",
            "Charge ultime de {origin} fixée à {value:,.0f}",
            origin=entry.origin,
            value=entry.ultimate,
        )
    if isinstance(entry, Choice):
        parts = [Text("{w:.0%} {name}", "{w:.0%} {name}", w=w, name=METHODS[m]) for m, w in entry.mix.items()]
        return Text(
            "Method for {origins}: {mix}",
            "Méthode pour {origins} : {mix}",
            origins=listed(entry.origins) if entry.origins else Text("all origins", "tous les exercices"),
            mix=METHODS[entry.method] if entry.method else joined(parts, fr=" ; "),
        )
    measure = Text("Paid", "Règlements") if entry.measure == "paid" else Text("Incurred", "Charges")
    return Text("{measure}: {what}", "{measure} : {what}", measure=measure, what=_on_a_triangle(entry))


def _on_a_triangle(entry: Exclusion | Factor | Tail) -> Text:
    if isinstance(entry, Factor):
        values = joined([Text("{f:.4f}", "{f:.4f}", f=value) for value in entry.factor], fr=" ; ")
        return Text("factor from age {age} set to {f}", "facteur de l'âge {age} fixé à {f}", age=entry.age, f=values)
    if isinstance(entry, Tail):
        return Text(*_TAILS[entry.method], factor=entry.factor, oldest=entry.oldest)
    places = [("origin", "exercice", entry.origin), ("age", "âge", entry.age), ("year", "année", entry.calendar_year)]
    named = joined(
        [Text(en + " {v}", fr + " {v}", v=str(value)) for en, fr, value in places if value is not None], fr=" ; "
    )
    return Text("link ratios excluded ({named})", "coefficients exclus ({named})", named=named)


def _column(triangle: Triangle, age: int, entry: Judgement) -> int:
    if age not in triangle.ages:
        raise wrong(
            entry,
            f"the ages at this valuation are {listed(triangle.ages)} months. Use one of them, or tie the entry to "
            'its own close with period = "YYYY-MM"',
        )
    return triangle.ages.index(age)


_TAILS = {
    "factor": ("tail set to {factor:.4f}", "queue fixée à {factor:.4f}"),
    "charge": (
        "tail from the charge of the oldest origins ({oldest})",
        "queue tirée de la charge des plus anciens ({oldest})",
    ),
    "exponential": ("exponential tail", "queue exponentielle"),
    "inverse_power": ("inverse-power tail", "queue en puissance inverse"),
}

METHODS = {
    "chain_ladder": Text("chain ladder", "chain ladder"),
    "incurred_chain_ladder": Text("incurred chain ladder", "chain ladder sur charges"),
    "london_chain": Text("London chain", "London chain"),
    "expected_loss_ratio": Text("expected loss ratio", "S/P attendu"),
    "bornhuetter_ferguson": Text("Bornhuetter–Ferguson", "Bornhuetter-Ferguson"),
    "benktander": Text("Benktander", "Benktander"),
    "cape_cod": Text("Cape Cod", "Cape Cod"),
    "munich_paid": Text("Munich on paid", "Munich sur règlements"),
    "munich_incurred": Text("Munich on incurred", "Munich sur charges"),
    "glm_odp": Text("Poisson GLM", "GLM de Poisson"),
    "glm_gamma": Text("gamma GLM", "GLM gamma"),
    "glm_lognormal": Text("log-normal model", "modèle log-normal"),
    "case": Text("case reserves", "dossier par dossier"),
}
