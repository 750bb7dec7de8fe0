"""The range of each line's reserve and of the company's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Result
from cloture.core.seeds import stream
from cloture.core.text import Text
from cloture.ranges.predictive import LEVELS, Predictive, combine, extended, weigh
from cloture.reserving.dependence import are_small, square_root
from cloture.reserving.wording import listed
from cloture.settings.reserving import Pair
from cloture.steps.reserving.company import correlation_matrix
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import Experience

READS = ("reserve.selected", "reserve.chain_ladder", "reserve.chain_ladder_no_tail", "mack.se", "mack.se_no_tail")

_DRAWS = 40_000
_FEWEST_TESTED = 72  # months: the smallest triangles on which the range was checked
_LAW = ["median", "spread", "g", "h"]
_NAME = Text("Recommended range", "Fourchette recommandée")


def line_range(line: str, experience: Experience, reserves: Result) -> Result:
    """`reserves` holds the line's figures named in READS, from which the tail is taken."""
    sheet = Sheet(line)
    with sheet.trying(_NAME, expected=True):
        evidence = weigh(experience)
        beyond, error = _beyond(line, experience, reserves)
        law = extended(combine(evidence), beyond, error)
        _publish(sheet, law.quantile(LEVELS), law.mean)
        if (selected := reserves.value("reserve.selected", line)) is not None:
            _place_selected(sheet, selected, law.probability(selected))
        sheet.table(
            "range_laws",
            **{name: [getattr(law, name)] for name in _LAW},
            from_paid=evidence.paid.mean,
            from_incurred=evidence.incurred.mean if evidence.incurred else np.nan,
            used_premium=evidence.used_premium,
            last_age=experience.paid.ages[-1],
            beyond_last_age=beyond,
        )
        if experience.paid.ages[-1] + experience.paid.period <= _FEWEST_TESTED:
            sheet.tell([Finding("ranges.short_history", _SHORT, "info")])
    return sheet.result()


def company_range(by_line: Result, correlation: float, pairs: Sequence[Pair], seed: int) -> Result:
    """The lines' laws under a Gaussian copula. Small lines with no law enter at their selected reserve."""
    sheet, selected = Sheet(None), by_line.by_line("reserve.selected")
    laws = by_line.tables.get("range_laws", pd.DataFrame(columns=["line", *_LAW])).set_index("line")
    lines = list(laws.index)
    if not lines:
        return sheet.result()
    independent = np.array([stream(seed, "range", line).standard_normal(_DRAWS // 2) for line in lines])
    kept = [list(selected).index(line) for line in lines]
    matrix = correlation_matrix(list(selected), correlation, pairs)[np.ix_(kept, kept)]
    normals = square_root(matrix) @ np.hstack([independent, -independent])
    fitted = [Predictive(*laws.loc[line, _LAW]) for line in lines]
    draws = {line: law.at(z) for line, law, z in zip(lines, fitted, normals, strict=True)}
    lacking = {line: amount for line, amount in selected.items() if line not in draws and amount}
    small = are_small(lacking, selected)
    if small:
        fixed, modelled = sum(lacking.values()), sum(selected[line] for line in lines)
        total, alone = np.sum(list(draws.values()), axis=0), len(lines) == 1
        quantiles = fitted[0].quantile(LEVELS) if alone else np.quantile(total, LEVELS)
        _publish(sheet, quantiles + fixed, sum(law.mean for law in fitted) + fixed)
        sheet.put("range.selected_level", fitted[0].probability(modelled) if alone else np.mean(total <= modelled))
    if lacking:
        sheet.tell([_without_range(lacking, small)])
    sheet.tables["_range_draws"] = pd.DataFrame(
        {
            "line": pd.Series(lines, dtype="str").repeat(_DRAWS).array,
            "draw": np.tile(np.arange(_DRAWS), len(lines)),
            "reserve": np.concatenate(list(draws.values())),
        }
    )
    return sheet.result()


def _without_range(lines: Iterable[str], small: bool) -> Finding:
    if small:
        message = Text(
            "With no range of their own, {lines} enter the company's as fixed amounts.",
            "Faute de fourchette propre, {lines} entrent dans celle de la compagnie pour un montant fixe.",
            lines=listed(lines),
        )
        return Finding("ranges.line_fixed", message, "info")
    message = Text(
        "The company has no recommended range, as {lines} have none.",
        "La compagnie n'a pas de fourchette recommandée, car {lines} n'en ont pas.",
        lines=listed(lines),
    )
    return Finding("ranges.no_company_range", message)


def _publish(sheet: Sheet, quantiles: np.ndarray, mean: float) -> None:
    for level, amount in zip(LEVELS, quantiles, strict=True):
        sheet.put("range.quantile", amount, f"{level:g}")
    sheet.put("range.mean", mean)


def _beyond(line: str, experience: Experience, reserves: Result) -> tuple[float, float]:
    """What the tail and the older origins add to the chain ladder, and the part of Mack's error that is the tail's."""
    tailed, bare = (reserves.value(key, line) for key in ("reserve.chain_ladder", "reserve.chain_ladder_no_tail"))
    if tailed is None or bare is None:
        return experience.prior_reserve or 0.0, 0.0
    with_tail, without = (reserves.value(key, line) or 0.0 for key in ("mack.se", "mack.se_no_tail"))
    return tailed - bare, max(with_tail - without, 0.0)


def _place_selected(sheet: Sheet, selected: float, level: float) -> None:
    sheet.put("range.selected_level", level)
    if level < 0.1:
        message = Text(
            "The selected reserve of {amount:,.0f} has a {level:.0%} chance of being enough, by the recommended "
            "range. Compare it with the methods on incurred amounts, and look at the recent link ratios.",
            "D'après la fourchette recommandée, la provision retenue de {amount:,.0f} a {level:.0%} de chances de "
            "suffire. Comparez-la aux méthodes sur charges et examinez les coefficients de passage récents.",
            amount=selected,
            level=level,
        )
        sheet.tell([Finding("ranges.selected_low", message)])


_SHORT = Text(
    "The triangle spans under six years. The range was not checked on so short a history, and stops at its last age.",
    "Le triangle couvre moins de six ans. La fourchette n'a pas été vérifiée sur un historique aussi court, et "
    "s'arrête à son dernier âge.",
)
