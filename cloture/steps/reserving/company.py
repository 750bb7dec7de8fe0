"""The company's reserves: sums of the lines', and their errors and draws under stated correlations."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.names import fold
from cloture.core.results import Result, company_totals
from cloture.core.seeds import stream
from cloture.reserving.dependence import combined_error, pairing
from cloture.reserving.wording import listed, note, warning
from cloture.settings.reserving import Pair
from cloture.steps.reserving.judgement import METHODS
from cloture.steps.reserving.sheet import Sheet
from cloture.steps.reserving.uncertainty import summarise

_RESERVES = (*METHODS, "selected", "ultimate", "statutory", "booked")
_STATUTORY = ("case_basis", "average_cost", "payment_pattern", "top_up", "loading", "late_claims", "surplus")
_ADDITIVE = (*(f"reserve.{name}" for name in _RESERVES), *(f"statutory.{name}" for name in _STATUTORY))
_ERRORS = ("mack.se", "cdr.se", "glm_odp.se", "glm_gamma.se", "glm_lognormal.se")

# A figure that only some lines have, and the one that stands for it in the others.
_STAND_INS = {
    "reserve.chain_ladder_no_tail": "reserve.chain_ladder",
    "reserve.selected_factors": "reserve.chain_ladder",
    "mack.se_no_tail": "mack.se",
}


def add_up(by_line: Result, correlation: float, pairs: Sequence[Pair], seed: int) -> Result:
    lines, sheet = list(by_line.by_line("reserve.selected")), Sheet(None)
    matrix = correlation_matrix(lines, correlation, pairs)
    sheet.figures += company_totals(by_line, _ADDITIVE, lines)
    for key in (*_ERRORS, *_STAND_INS):
        own = by_line.by_line(key)
        values = by_line.by_line(_STAND_INS.get(key, key)) | own
        if own and len(values) == len(lines):
            amounts = np.array([values[line] for line in lines])
            sheet.put(key, amounts.sum() if key.startswith("reserve.") else combined_error(amounts, matrix))
    judged = by_line.by_line("judgement.effect")
    if judged and set(judged) == set(by_line.tables["reserving_judgement"]["line"]):
        sheet.put("judgement.effect", sum(judged.values()))
    _draws(sheet, by_line, lines, matrix, seed)
    _tell_unbooked(sheet, by_line, lines)
    if len(lines) > 1:
        rows = [(lines[i], lines[j], matrix[i, j]) for i, j in combinations(range(len(lines)), 2)]
        sheet.tables["reserving_correlations"] = pd.DataFrame(rows, columns=["line", "other_line", "correlation"])
    return sheet.result()


def correlation_matrix(lines: Sequence[str], correlation: float, pairs: Sequence[Pair]) -> Floats:
    matrix, place = np.full((len(lines), len(lines)), correlation), {fold(line): n for n, line in enumerate(lines)}
    for pair in pairs:
        one, other = (place[fold(name)] for name in pair.lines)
        matrix[one, other] = matrix[other, one] = pair.correlation
    np.fill_diagonal(matrix, 1.0)
    return matrix


def _draws(sheet: Sheet, by_line: Result, lines: Sequence[str], matrix: Floats, seed: int) -> None:
    """The lines' draws, put in the order in which they add up to the company's."""
    table = by_line.tables["_line_draws"]
    total, discounted = (table[name].to_numpy(float).reshape(len(lines), -1) for name in ("reserve", "discounted"))
    count = total.shape[1]
    order = pairing(total, matrix, np.array([stream(seed, "copula", line).standard_normal(count) for line in lines]))
    total, discounted = (np.take_along_axis(draws, order, axis=1) for draws in (total, discounted))
    simulated = by_line.by_line("bootstrap.mean")
    kept = [row for row, line in enumerate(lines) if line in simulated]
    if not kept:
        return
    summarise(sheet, total.sum(axis=0), discounted.sum(axis=0))
    sheet.tables["_reserve_draws"] = pd.DataFrame(
        {
            "line": pd.Series([*(lines[row] for row in kept), None], dtype="str").repeat(count).array,
            "draw": np.tile(np.arange(count), len(kept) + 1),
            "reserve": np.append(total[kept], total.sum(axis=0)),
            "discounted": np.append(discounted[kept], discounted.sum(axis=0)),
        }
    )
    if len(kept) < len(lines):
        finding = warning(
            "line_not_simulated",
            "With no bootstrap, {lines} enter the company's distribution as fixed amounts: its spread is understated.",
            "Faute de bootstrap, {lines} entrent dans la distribution de la compagnie pour un montant fixe : sa "
            "dispersion est sous-estimée.",
            lines=listed(line for line in lines if line not in simulated),
        )
        sheet.tell([finding])


def _tell_unbooked(sheet: Sheet, by_line: Result, lines: Sequence[str]) -> None:
    certified = by_line.by_line("statutory.surplus")
    if by_line.by_line("reserve.booked") and len(certified) < len(lines):
        finding = note(
            "not_certified",
            "The company's booked reserve is not certified as a whole: {lines} lack a booked or a statutory reserve.",
            "La provision de la compagnie n'est pas certifiée en bloc : il manque une provision comptabilisée ou "
            "réglementaire pour {lines}.",
            lines=listed(line for line in lines if line not in certified),
        )
        sheet.tell([finding])
