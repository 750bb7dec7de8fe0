"""Mack's standard error of the chain ladder (Mack 1993; weights and tail, Mack 1999)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.factors import Development
from cloture.reserving.wording import cannot, note, origins_of, steps_of
from cloture.triangles.triangle import last_known

LastSigma = Literal["mack", "log_linear"] | float


@dataclass(frozen=True, eq=False)
class Mack:
    """A fitted model. Arrays may have leading axes, for many triangles at once; the last step is the tail.

    `start[i, j]` is Ĉ(i, j) for the steps that origin i has yet to make, and zero for the others. `volume` is the
    weight behind each factor, and `assumed` flags the sigmas that the data do not give.
    """

    factors: Floats
    sigma2: Floats
    factor_variance: Floats
    volume: Floats
    assumed: Flags
    start: Floats
    latest: Floats
    ultimate: Floats
    occurred: Floats
    power: int = 1

    @property
    def onward(self) -> Floats:
        """The product of the factors after each step."""
        products = np.cumprod(self.factors[..., :0:-1], axis=-1)[..., ::-1]
        return np.concatenate([products, np.ones_like(self.factors[..., :1])], axis=-1)

    @property
    def reserve(self) -> Floats:
        return self.occurred * self.ultimate - self.latest

    @property
    def exposed(self) -> Floats:
        """The share of a whole origin's future payments, and so of their variance, that is for past accidents."""
        share = np.clip(divide(self.reserve, self.ultimate - self.latest, 1.0), 0, 1)
        return np.where(self.occurred < 1, share, 1.0)

    @property
    def process_variance(self) -> Floats:
        """Σ σ²(j) × Ĉ(i, j)^(2 − α) × (the factors after j)², over the origin's future steps."""
        size = np.abs(self.start) if self.power == 1 else self.start**2 if self.power == 0 else self.start != 0
        return self.exposed * np.einsum("...ij,...j->...i", size, self.sigma2 * self.onward**2)

    @property
    def parameter_variance(self) -> Floats:
        """Σ Var f̂(j) × Ĉ(i, j)² × (the factors after j)²."""
        weights = self.factor_variance * self.onward**2
        return self.occurred**2 * np.einsum("...ij,...ij,...j->...i", self.start, self.start, weights)

    @property
    def total_parameter_variance(self) -> Floats:
        """The origins share their factors, so their amounts are added before they are squared."""
        together = np.einsum("...i,...ij->...j", self.occurred, self.start)
        return (together**2 * self.factor_variance * self.onward**2).sum(axis=-1)

    @property
    def se(self) -> Floats:
        return np.sqrt(self.process_variance + self.parameter_variance)

    @property
    def total_se(self) -> Floats:
        return np.sqrt(self.process_variance.sum(axis=-1) + self.total_parameter_variance)


def mack_arrays(
    values: Floats,
    used: Flags | None = None,
    factors: Floats | None = None,
    *,
    power: int = 1,
    last_sigma: LastSigma = "mack",
    assume_last: bool = False,
    tail: tuple[float, float, float] = (1.0, 0.0, 0.0),
    occurred: Floats | None = None,
) -> Mack:
    """Fit triangles shaped (…, origins, ages). `tail` is the tail factor, its sigma and its standard error.

    σ²(j) = Σ C(i, j)^α (F(i, j) − f̂(j))² / (n − 1), over the ratios that start from a positive amount, and
    Var f̂(j) = σ²(j) / Σ C(i, j)^α. `factors` replaces f̂ in the projection. Nothing is checked here: see `mack`.
    """
    known = ~np.isnan(values)
    used = known[..., :-1] & known[..., 1:] if used is None else used
    filled = np.where(known, values, 0.0)
    before, after = filled[..., :-1] * used, filled[..., 1:] * used
    inverse = 1 / np.where(before > 0, before, np.inf)
    weight = before if power == 1 else before**2 * (inverse**2 if power == 0 else before > 0)
    volume = _down(weight)
    estimated = divide(_down(after if power == 1 else weight * after * inverse), volume, 1.0)
    deviation = (after - estimated[..., None, :] * before) * inverse
    count = _down((before > 0).astype(float))
    assumed = count < 2
    assumed[..., -1:] |= assume_last or not isinstance(last_sigma, str)
    squares = np.einsum("...ij,...ij,...ij->...j", weight, deviation, deviation)
    sigma2 = _complete_sigmas(divide(squares, count - 1) * ~assumed, assumed, last_sigma)
    steps = _then(estimated if factors is None else factors, tail[0])
    start, latest, ultimate = _project(filled, last_known(known), steps)
    if (volume <= 0).any():  # a factor set with no data is given the error of one average origin's ratio
        typical = divide(np.abs(start).sum(axis=-2), (start != 0).sum(axis=-2))[..., :-1] ** power
        volume = np.where(volume > 0, volume, typical)
    return Mack(
        steps,
        _then(sigma2, tail[1] ** 2),
        _then(divide(sigma2, volume), tail[2] ** 2),
        _then(volume, float(divide(tail[1] ** 2, tail[2] ** 2))),
        assumed,
        start,
        latest,
        ultimate,
        np.ones_like(latest) if occurred is None else occurred,
        power,
    )


def mack(
    development: Development,
    occurred: Floats,
    last_sigma: LastSigma = "mack",
    tail_sigma: float | None = None,
    tail_se: float | None = None,
    assume_last: bool = False,
) -> tuple[Mack, list[Finding]]:
    """Mack's model around these factors, with what had to be assumed.

    It takes origins to be independent, and the variance of a step to be proportional to its starting amount. It
    gives two moments, and no distribution. Unless they are given, the tail's sigma and standard error are read
    off the triangle's own, at the age where a factor of the tail's size would fall.
    """
    triangle, power = development.triangle, development.averaging.power

    def fit(tail: tuple[float, float, float]) -> Mack:
        options: dict = {"power": power, "last_sigma": last_sigma, "assume_last": assume_last, "occurred": occurred}
        return mack_arrays(triangle.values, development.used, development.factors, tail=tail, **options)

    model = fit((1.0, 0.0, 0.0))
    if model.assumed.all():
        raise cannot(
            "No age has two link ratios from which to estimate a variance.",
            "Aucun âge n'a deux coefficients de passage pour estimer une variance.",
        )
    findings = list(_assumptions(development, model, last_sigma))
    if development.tail == 1 and tail_sigma is None and tail_se is None:
        return model, findings
    sigma, se = _tail_errors(model, development.tail)
    sigma, se = sigma if tail_sigma is None else tail_sigma, se if tail_se is None else tail_se
    if tail_sigma is None or tail_se is None:
        findings.append(
            note(
                "tail_error",
                "The tail is given a sigma of {sigma:.4g} and a standard error of {se:.4g}, read off the triangle's.",
                "La queue reçoit un sigma de {sigma:.4g} et une erreur type de {se:.4g}, déduits de ceux du triangle.",
                sigma=sigma,
                se=se,
            )
        )
    return fit((development.tail, sigma, se)), findings


def _down(cells: Floats) -> Floats:
    return np.einsum("...ij->...j", cells)


def _then(steps: Floats, last: float) -> Floats:
    return np.concatenate([steps, np.full((*steps.shape[:-1], 1), last)], axis=-1)


def _project(filled: Floats, column: np.ndarray, steps: Floats) -> tuple[Floats, Floats, Floats]:
    """Ĉ at the start of each future step, the latest amounts and the ultimates."""
    latest = np.take_along_axis(filled, column[..., None], axis=-1)[..., 0]
    start, running = np.empty((filled.shape[-1], *latest.shape)), np.zeros_like(latest)
    for j in range(filled.shape[-1]):
        start[j] = running + latest * (column == j)
        running = start[j] * steps[..., j, None]
    return np.moveaxis(start, 0, -1), latest, running


def _complete_sigmas(sigma2: Floats, assumed: Flags, rule: LastSigma) -> Floats:
    """Mack's rule is σ²(j) = min(σ⁴(j − 1) / σ²(j − 2), σ²(j − 2), σ²(j − 1)). Leading gaps take the first known."""
    if not sigma2.shape[-1]:
        return sigma2
    first = np.argmax(~assumed, axis=-1)
    first_known = np.take_along_axis(sigma2, first[..., None], axis=-1)[..., 0]
    trend = _log_line(sigma2, ~assumed & (sigma2 > 0), np.arange(sigma2.shape[-1])) if rule == "log_linear" else None
    for j in np.flatnonzero(assumed.reshape(-1, assumed.shape[-1]).any(axis=0)).tolist():
        one, two = sigma2[..., max(j - 1, 0)], sigma2[..., max(j - 2, 0)]
        guess = np.where(j <= first, first_known, np.minimum(divide(one**2, two), np.minimum(one, two)))
        guess = guess if trend is None else np.where(np.isnan(trend[..., j]), guess, trend[..., j])
        sigma2[..., j] = np.where(assumed[..., j], guess, sigma2[..., j])
    if not isinstance(rule, str):
        sigma2[..., -1] = rule**2
    return sigma2


def _log_line(values: Floats, fitted: Flags, at: np.ndarray) -> Floats:
    """The least-squares line through ln(values) by position, read `at`; NaN with fewer than two points."""
    x, y = np.arange(values.shape[-1]), np.log(np.where(fitted, values, 1.0))
    count = fitted.sum(axis=-1, keepdims=True)
    mean_x, mean_y = (divide((v * fitted).sum(axis=-1, keepdims=True), count) for v in (x, y))
    gap = (x - mean_x) * fitted
    slope = divide((gap * y).sum(axis=-1, keepdims=True), (gap**2).sum(axis=-1, keepdims=True), np.nan)
    return np.exp(mean_y + slope * (at - mean_x))


def _tail_errors(model: Mack, tail: float) -> tuple[float, float]:
    excess = model.factors[:-1] - 1
    first, second = _log_line(excess, excess > 0, np.arange(2))
    place = len(excess) - 1.0
    if second < first and tail != 1:
        place = max(np.log(abs(tail - 1) / first) / np.log(second / first), 0.0)
    variances = (model.sigma2[:-1], model.factor_variance[:-1])
    read = [_log_line(v, v > 0, np.array([place]))[0] for v in variances]
    sigma2, se2 = (v[-1] if np.isnan(r) else min(r, v.max()) for r, v in zip(read, variances, strict=True))
    return float(np.sqrt(sigma2)), float(np.sqrt(se2))


def _assumptions(development: Development, model: Mack, rule: LastSigma) -> Iterator[Finding]:
    triangle = development.triangle
    guessed = model.assumed & (model.start[:, :-1] != 0).any(axis=0)
    guessed[-1] &= isinstance(rule, str)
    if guessed.any():
        how = Text("by Mack's rule", "par la règle de Mack")
        if (~model.assumed).sum() < 2:
            how = Text("as the only sigma that they give", "au seul sigma qu'elles donnent")
        elif rule == "log_linear":
            how = Text("on a log-linear trend", "par une tendance log-linéaire")
        yield note(
            "sigma_assumed",
            "The data give no sigma for ages {steps}: it is set {how} ({sigma:.4g} for the last).",
            "Les données ne donnent pas de sigma aux âges {steps} : il est fixé {how} ({sigma:.4g} pour le dernier).",
            steps=steps_of(triangle, guessed),
            how=how,
            sigma=float(np.sqrt(model.sigma2[:-1][guessed][-1])),
        )
    if (triangle.values < 0).any():
        yield note(
            "negative_amounts",
            "Origins {origins} have negative cumulative amounts. Ratios that start from them are left out of the "
            "sigmas, and their variance is that of their absolute value.",
            "Les exercices {origins} ont des cumuls négatifs. Les coefficients qui en partent sont écartés des "
            "sigmas, et leur variance est celle de leur valeur absolue.",
            origins=origins_of(triangle, (triangle.values < 0).any(axis=1)),
        )
