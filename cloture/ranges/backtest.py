"""Cut a triangle at a past date, forecast with each method, and compare with what was then paid.

The outcome is what the origins of the cut have paid since, up to the cut's last age. Every method runs with its
defaults: today's judgement was made knowing the outcome.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from cloture.core.arrays import Floats, divide
from cloture.core.errors import NotApplicableError
from cloture.ranges.predictive import LEVELS, Predictive, predict
from cloture.ranges.scores import Trial, quantile_score
from cloture.reserving import exposure
from cloture.reserving.bootstrap import bootstrap
from cloture.reserving.factors import Development, develop
from cloture.reserving.glm import glm
from cloture.reserving.london import london_chain
from cloture.reserving.mack import mack
from cloture.reserving.munich import munich
from cloture.reserving.wording import cannot
from cloture.triangles.experience import Experience
from cloture.triangles.triangle import Triangle

FEWEST_ORIGINS = 4
_DRAWS = 2_000


@dataclass(frozen=True, eq=False)
class Cut:
    """The experience `back` steps ago, and what its origins have paid since. Origins count whole."""

    experience: Experience
    back: int
    outcome: float

    @property
    def due(self) -> Floats:
        """1 for each origin's steps that have since been made."""
        ahead = np.arange(len(self.experience.paid.ages) - 1) - self.experience.paid.latest_column[:, None]
        return ((ahead >= 0) & (ahead < self.back)).astype(float)


def usual_cuts(paid: Triangle, most: int) -> list[int]:
    """A full square is cut once, where it was a triangle; a triangle at each of its last `most` valuations."""
    beyond = int(paid.latest_column[-1])
    return [beyond] if beyond else list(range(1, most + 1))


def cut(experience: Experience, back: int) -> Cut | None:
    """None if too little was known then, or if the outcome is not known."""
    paid = experience.paid
    date = (paid.starts + paid.latest_age).max() - back * paid.step
    seen = paid.known & (paid.starts[:, None] + paid.ages <= date)
    rows, columns = seen.any(axis=1), np.arange(len(paid.ages)) <= np.flatnonzero(seen.any(axis=0)).max(initial=-1)
    if min(rows.sum(), columns.sum()) < FEWEST_ORIGINS:
        return None

    def then(triangle: Triangle) -> Triangle:
        values = np.where(seen, triangle.values, np.nan)[rows][:, columns]
        return Triangle(tuple(np.array(paid.origins, object)[rows]), paid.ages[: columns.sum()], values, paid.period)

    past, incurred, premium = then(paid), experience.incurred, experience.premium
    comparable = incurred is not None and (incurred.origins, incurred.ages) == (paid.origins, paid.ages)
    later = paid.values[rows, np.minimum(past.latest_column + back, columns.sum() - 1)]
    if np.isnan(later).any() or past.latest.sum() <= 0:
        return None
    charged = then(incurred) if incurred is not None and comparable else None
    known = Experience(
        past,
        np.ones(rows.sum()),
        charged if charged is not None and (charged.known == past.known).all() else None,
        None if premium is None else premium[rows],
    )
    return Cut(known, back, float((later - past.latest).sum()))


def trials(at: Cut, generator: np.random.Generator) -> Iterator[tuple[str, Trial]]:
    """A trial for each method that applies to the cut."""
    size = float(at.experience.paid.latest.sum())

    def judged(law: Predictive, estimate: float) -> Trial:
        score = quantile_score(law.quantile(LEVELS), at.outcome)
        return Trial(estimate, at.outcome, size, law.probability(at.outcome), score)

    with suppress(NotApplicableError):
        law = predict(at.experience, at.back)
        yield "range", judged(law, law.mean)
    with suppress(NotApplicableError):
        development = develop(at.experience.paid)
        with suppress(NotApplicableError):
            law = mack_law(at, development)
            yield "mack", judged(law, law.mean)
        with suppress(NotApplicableError):
            draws = _bootstrap_draws(at, development, generator)
            percentile = float(np.mean(draws < at.outcome) + np.mean(draws == at.outcome) / 2)
            score = quantile_score(np.quantile(draws, LEVELS), at.outcome)
            yield "bootstrap", Trial(float(draws.mean()), at.outcome, size, percentile, score)
        share = _share_due(at, development)
        for method, ultimates in _point_methods(at.experience, development).items():
            with suppress(NotApplicableError):
                if np.isfinite(estimate := float(share @ (ultimates() - at.experience.paid.latest))):
                    yield method, Trial(estimate, at.outcome, size)


def mack_law(at: Cut, development: Development) -> Predictive:
    """Log-normal on the amount paid by the horizon, with Mack's two moments, as Meyers (2019) reads them."""
    model, due = mack(development, at.experience.occurred)[0], at.due
    start, factors = model.start[:, :-1] * due, np.where(due > 0, development.factors, 1.0)
    onward = np.cumprod(np.column_stack([factors[:, 1:], np.ones(len(factors))])[:, ::-1], axis=1)[:, ::-1]
    process = (np.abs(start) * onward**2).sum(axis=0) @ model.sigma2[:-1]
    parameter = (start * onward).sum(axis=0) ** 2 @ model.factor_variance[:-1]
    latest = at.experience.paid.latest
    mean = float(latest @ factors.prod(axis=1))
    if mean <= 0:
        raise cannot("The projected total is not positive.", "Le total projeté n'est pas positif.")
    sigma = max(float(np.sqrt(np.log1p((process + parameter) / mean**2))), 1e-12)
    median = mean * float(np.exp(-(sigma**2) / 2))
    return Predictive(median - float(latest.sum()), median * sigma, sigma, 0.0)  # g-and-h with h = 0 is log-normal


def _bootstrap_draws(at: Cut, development: Development, generator: np.random.Generator) -> Floats:
    """Payments within the horizon. Its share of each origin's process error is drawn with that share's variance."""
    weights = np.pad(at.due, ((0, 0), (0, 1)))
    result = bootstrap(development, at.experience.occurred, generator, _DRAWS, discounts=weights)
    if result.discounted is None:
        raise ValueError("the bootstrap was given weights, and must return weighted totals")
    share = np.clip(_share_due(at, development), 0, 1)
    lacking = result.dispersion * float(np.abs(result.centre) @ (share - share**2))
    return result.discounted + np.sqrt(lacking) * generator.standard_normal(_DRAWS)


def _share_due(at: Cut, development: Development) -> Floats:
    """The share of each origin's reserve that the paid pattern puts within the horizon."""
    within = np.where(at.due > 0, development.factors, 1.0).prod(axis=1)
    return divide(within - 1, development.to_ultimate[at.experience.paid.latest_column] - 1, 1.0)


def _point_methods(experience: Experience, paid: Development) -> dict[str, Callable[[], Floats]]:
    whole, latest = experience.occurred, experience.paid.latest
    methods: dict[str, Callable[[], Floats]] = {
        "chain_ladder": lambda: paid.full_ultimate,
        "london_chain": lambda: london_chain(paid, whole).ultimate,
        "glm_gamma": lambda: glm(paid, whole, "gamma").ultimate,
        "glm_lognormal": lambda: glm(paid, whole, "lognormal").ultimate,
    }
    if (premium := experience.premium) is not None:

        def cape_cod() -> Floats:
            developed = exposure.developed_share(paid, whole)
            expected = exposure.cape_cod_ratio(latest, developed, premium) * premium
            return exposure.bornhuetter_ferguson(latest, developed, expected)

        methods["cape_cod"] = cape_cod
    if (incurred := experience.incurred) is not None:
        settled = float(divide(latest[0], incurred.latest[0], 1.0))  # the outcome stops at the last age
        methods["incurred_chain_ladder"] = lambda: settled * develop(incurred).full_ultimate
        methods["munich_paid"] = lambda: munich(paid, develop(incurred), whole).paid
    return methods
