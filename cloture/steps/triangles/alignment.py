"""Cells observed at other dates than the valuation date's anniversaries."""

from __future__ import annotations

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.settings.triangles import Shape
from cloture.steps.triangles.calendar import last_day
from cloture.steps.triangles.cells import AMOUNTS, OLDER, LineCells

# Within an origin, events accumulate and each then takes time to be paid and closed.
_GROW_AS_SQUARE = ("paid", "closed_count", "closed_cost")

_REFUSED = (
    "Line {line}: the last diagonal, at {last}, is off the cycle of the earlier ones: there is none at {due}. Supply "
    'the diagonals at the same date of earlier periods, or set off_cycle = "interpolate" under [triangles] in '
    "closing.toml.",
    "Branche {line} : la dernière diagonale, au {last}, est hors du cycle des précédentes : il n'y en a pas au {due}. "
    'Fournissez les diagonales à la même date des périodes antérieures, ou indiquez off_cycle = "interpolate" sous '
    "[triangles] dans closing.toml.",
)
_INTERPOLATED = (
    "There is no diagonal at {due}: the missing cells are interpolated between the known ones. The youngest origin's "
    "reserve is the most sensitive to this, and Mack's error is understated.",
    "Il n'y a pas de diagonale au {due} : les cellules manquantes sont interpolées entre les cellules connues. La "
    "provision de la dernière survenance y est la plus sensible, et l'erreur de Mack est sous-estimée.",
)
_UNUSED = (
    "There is no diagonal at {due}, only others off the cycle of {last}. They are not used, so the factors rest on "
    'fewer link ratios. To use them, set off_cycle = "interpolate" under [triangles].',
    "Il n'y a pas de diagonale au {due}, mais seulement d'autres, hors du cycle du {last}. Elles ne servent pas : les "
    'facteurs reposent sur moins de points. Pour les utiliser, indiquez off_cycle = "interpolate" sous [triangles].',
)


def align(line: LineCells, shape: Shape) -> None:
    """Keep the diagonals that lie whole periods before the last one. Where they are missing, refuse or interpolate."""
    cells, period = line.cells, line.period
    on_cycle = (line.now - cells["month"]) % period == 0
    paid = cells["paid"].notna() & (cells["origin"] != OLDER)
    seen, others = set(cells.loc[paid & on_cycle, "month"]), set(cells.loc[paid & ~on_cycle, "month"])
    # The diagonals that are due, are absent, and have one off the cycle in the period before them.
    missing = {month + (line.now - month) % period for month in others} - seen
    before = line.now - period
    stands_alone = bool(others) and before not in seen and before >= line.origins[0]
    line.cells = cells[on_cycle].reset_index(drop=True)
    if not missing and not stands_alone:
        return
    days = {"line": line.line, "last": last_day(line.now), "due": last_day(before if stands_alone else max(missing))}
    if shape.off_cycle == "interpolate":
        origins = [_interpolate(rows, line) for origin, rows in cells.groupby("origin") if origin != OLDER]
        line.cells = pd.concat([line.cells[line.cells["origin"] == OLDER], *origins], ignore_index=True)
        line.findings.append(Finding("triangles.interpolated", Text(*_INTERPOLATED, **days), line=line.line))
    elif stands_alone:
        raise DataError(Text(*_REFUSED, **days))
    else:
        line.findings.append(Finding("triangles.off_cycle_unused", Text(*_UNUSED, **days), line=line.line))


def _interpolate(rows: pd.DataFrame, line: LineCells) -> pd.DataFrame:
    """Straight lines between known ages; from nothing to a first cell, a parabola for payments. No extrapolation."""
    origin = int(rows["origin"].iloc[0])
    months = np.arange(line.now, origin - 1, -line.period)[::-1]
    ages = months - origin + 1
    filled = pd.DataFrame({"origin": origin, "month": months})
    for measure in AMOUNTS:
        known = rows.dropna(subset=measure).sort_values("month")
        at, values = (known["month"] - origin + 1).to_numpy(), known[measure].to_numpy(float)
        filled[measure] = np.interp(ages, at, values, left=np.nan, right=np.nan) if len(at) else np.nan
        if len(at) and at[0] <= line.period:
            early = ages < at[0]
            filled.loc[early, measure] = values[0] * (ages[early] / at[0]) ** (2 if measure in _GROW_AS_SQUARE else 1)
    filled["case_reserve"] = (filled["incurred"] - filled["paid"]).round(6)
    return filled
