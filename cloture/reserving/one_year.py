"""The error of next year's claims development result (Merz and Wüthrich 2008), to first order."""

from __future__ import annotations

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.reserving.mack import Mack
from cloture.reserving.wording import cannot
from cloture.triangles.triangle import Triangle


def one_year_error(model: Mack, triangle: Triangle, months: int = 12) -> tuple[Floats, float]:
    """By origin and in total: how far the ultimate may move when it is estimated again in `months`.

    An origin that makes step j within the horizon bears that step's whole error. One that makes it later bears
    only the revision of f̂(j) by the new ratios, whose volume N(j) is added to S(j): the variance of that revision
    is (σ² N + N² Var f̂) / (S + N)². Quarterly and monthly triangles make several steps in the year. A tail counts
    as one step. Over an endless horizon this is Mack's error.
    """
    if model.power != 1:
        raise cannot("It holds for volume-weighted factors only.", "Elle ne vaut que pour des facteurs pondérés.")
    soon = np.asarray(triangle.ages) < triangle.latest_age[:, None] + months
    made, waiting = model.start * soon, model.occurred[:, None] * model.start * ~soon
    new = np.abs(made).sum(axis=0)
    pull = divide(1.0, model.volume + new) * (model.volume > 0)
    revision = pull**2 * (model.sigma2 * new + model.factor_variance * new**2)
    own, exposed = model.occurred[:, None] * made, model.exposed[:, None]
    by_origin = exposed * np.abs(made) * model.sigma2 + own**2 * model.factor_variance + waiting**2 * revision
    echo = waiting.sum(axis=0) * pull
    process = model.sigma2 * (np.abs(made) * (np.sqrt(exposed) + echo) ** 2).sum(axis=0)
    parameter = model.factor_variance * (own.sum(axis=0) + echo * new) ** 2
    scale = model.onward**2
    return np.sqrt(by_origin @ scale), float(np.sqrt((process + parameter) @ scale))
