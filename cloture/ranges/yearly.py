"""Monthly and quarterly origins as years that end with the latest origin: the grain at which the range was fitted."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cloture.core.arrays import Floats
from cloture.triangles.experience import Experience
from cloture.triangles.grain import regrain, sum_by_group
from cloture.triangles.origins import label_of
from cloture.triangles.triangle import Triangle

_FEWEST_YEARS = 4


def yearly(experience: Experience, *, whole: bool = False) -> tuple[Experience, Floats]:
    """The experience by year, and the length of each origin in months. Under four years, the grain is kept.

    The oldest year may hold only its last months, whose claims are younger than its age says. It then serves for
    the last step alone, which no other year has made; with `whole`, it is left out.
    """
    paid = experience.paid
    months = np.full(len(paid.origins), float(paid.period))
    span = paid.starts[-1] + paid.period - paid.starts[0]
    if paid.period not in (1, 3, 6) or span < 12 * _FEWEST_YEARS or paid.step != paid.period:
        return experience, months
    # Fresh labels, set so that the last origin ends a calendar year.
    shift = 12 * 3000 - paid.period - paid.starts[-1]
    labels = {
        origin: label_of(int(start + shift), paid.period)
        for origin, start in zip(paid.origins, paid.starts, strict=True)
    }

    def relabelled(triangle: Triangle) -> Triangle:
        return replace(triangle, origins=tuple(labels[origin] for origin in triangle.origins))

    def total(amounts: Floats) -> Floats:
        return sum_by_group(relabelled(paid), amounts, 12)

    short = total(months)[0] < 12
    kept = slice(int(short and whole), None)

    def by_year(triangle: Triangle) -> Triangle:
        years = regrain(relabelled(triangle), 12)
        values, last = years.values.copy(), len(years.ages) - kept.start
        if short:
            values[0, :-2] = np.nan
        return Triangle(years.origins[kept], years.ages[:last], values[kept, :last])

    incurred = experience.incurred if experience.incurred and experience.incurred.origins == paid.origins else None
    regrouped = Experience(
        by_year(paid),
        (total(experience.occurred * months) / total(months))[kept],
        by_year(incurred) if incurred else None,
        None if experience.premium is None else total(experience.premium)[kept],
    )
    return regrouped, total(months)[kept]
