"""Development beyond the last age of a triangle."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from cloture.core.arrays import Flags, Floats
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.factors import Development
from cloture.reserving.wording import cannot, note, origins_of, steps_of, warning
from cloture.triangles.triangle import Triangle

Shape = Literal["exponential", "inverse_power"]

_LEAST_EXCESS = 1e-4  # a yearly factor closer to 1 would dominate a fit on logarithms
_LONGEST_CUBIC = 40  # years


def close_with_charge(triangle: Triangle, charge: Floats, origins: int = 1) -> Triangle:
    """The triangle whose last column is the current charge (paid plus case reserves) of its oldest origins.

    The last factor is then Σ charge / Σ paid, from the latest age that they have all reached. With one origin it
    is 1 / its settled share. The method takes the case reserves of these origins to be adequate.
    """
    oldest = np.arange(len(triangle.origins)) < origins
    lacking = oldest & (np.isnan(charge) | (triangle.latest_age < min(triangle.period, triangle.ages[-1])))
    if lacking.any():
        raise cannot(
            "A tail from the charge needs the incurred amount of origins {origins}, which must be complete. "
            "Supply it, or set another tail.",
            "Une queue tirée de la charge exige la charge des exercices {origins}, qui doivent être révolus. "
            "Fournissez-la, ou fixez une autre queue.",
            origins=origins_of(triangle, lacking),
        )
    kept = int(triangle.latest_column[oldest].min()) + 1
    values = np.column_stack([triangle.values[:, :kept], np.where(oldest, charge, np.nan)])
    return replace(triangle, ages=(*triangle.ages[:kept], triangle.ages[kept - 1] + triangle.step), values=values)


def fitted_tail(development: Development, shape: Shape, steps: int, from_age: int = 0) -> tuple[Floats, list[Finding]]:
    """The next `steps` factors, from ln(f − 1) = a + b·t (exponential) or a + b·ln t (inverse power).

    t numbers the steps from 1, and the fit is by least squares on the factors that start at `from_age` or later.
    The product of an inverse power need not converge, so the number of steps matters.
    """
    triangle, excess = development.triangle, development.factors - 1
    asked = (np.asarray(triangle.ages[:-1]) >= from_age) & ~development.from_zero
    fitted = asked & (excess > _LEAST_EXCESS * triangle.step / 12)
    beyond = _extrapolate(excess, fitted, shape, steps)
    findings = []
    if (asked & ~fitted).any():
        findings.append(
            note(
                "tail_points_dropped",
                "The factors for ages {steps} are too close to 1, or below it, to enter the fit of the tail.",
                "Les facteurs des âges {steps} sont trop proches de 1, ou inférieurs, pour l'ajustement de la queue.",
                steps=steps_of(triangle, asked & ~fitted),
            )
        )
    return beyond, findings + _leverage(development, fitted, shape, beyond)


def cubic_coefficients(years: Floats, shares: Floats) -> Floats:
    """a, b, c, d of the least-squares cubic a + b·t + c·t² + d·t³ through the shares paid."""
    if len(years) < 5:
        raise cannot("A cubic needs five ages or more.", "Une cubique exige au moins cinq âges.")
    return np.polynomial.polynomial.polyfit(years, shares, 3).astype(float)


def cubic_shares(years: Floats, shares: Floats, step: float = 1.0) -> Floats:
    """The shares paid after the last of `years`, read on the cubic until it reaches 100%."""
    later = years[-1] + step * np.arange(1, _LONGEST_CUBIC / step + 1)
    path = np.maximum.accumulate(np.polynomial.polynomial.polyval(later, cubic_coefficients(years, shares)))
    if path[-1] < 1:
        raise cannot("The cubic does not reach 100%.", "La cubique n'atteint pas 100 %.")
    return np.clip(path[: np.argmax(path >= 1) + 1], shares[-1], 1.0)


def _extrapolate(excess: Floats, fitted: Flags, shape: Shape, steps: int) -> Floats:
    if fitted.sum() < 2:
        raise cannot(
            "A fitted tail needs two factors above 1. Set the tail factor instead.",
            "Une queue ajustée exige deux facteurs supérieurs à 1. Fixez plutôt le facteur de queue.",
        )
    times = np.arange(1.0, len(excess) + steps + 1)
    times = np.log(times) if shape == "inverse_power" else times
    slope, level = np.polyfit(times[: len(excess)][fitted], np.log(excess[fitted]), 1)
    if slope > -1e-9:
        raise cannot(
            "The factors do not fall with age, so no tail can be fitted. Set the tail factor instead.",
            "Les facteurs ne décroissent pas avec l'âge : aucune queue ne s'ajuste. Fixez plutôt le facteur de queue.",
        )
    return 1 + np.exp(level + slope * times[len(excess) :])


def _leverage(development: Development, fitted: Flags, shape: Shape, beyond: Floats) -> list[Finding]:
    """A finding where the last point of the fit alone doubles or halves the tail."""
    last = np.arange(len(fitted)) == np.flatnonzero(fitted)[-1]
    try:
        without = float(_extrapolate(development.factors - 1, fitted & ~last, shape, len(beyond)).prod())
    except ValueError:
        without = None
    tail = float(beyond.prod())
    if without is not None and (without - 1) / 2 <= tail - 1 <= (without - 1) * 2:
        return []
    return [
        warning(
            "tail_unstable",
            "The fitted tail, {tail:.4f}, hangs on the factor for ages {step}{without}. Check it, or set the tail.",
            "La queue ajustée, {tail:.4f}, dépend du facteur des âges {step}{without}. Vérifiez-la, ou fixez-la.",
            tail=tail,
            step=steps_of(development.triangle, last),
            without="" if without is None else _without(without),
        )
    ]


def _without(tail: float) -> Text:
    return Text(" (without it, {tail:.4f})", " (sans lui, {tail:.4f})", tail=tail)
