"""Development factors, and the chain ladder that they give."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from cloture.core.arrays import Flags, Floats, divide
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.reserving.wording import cannot, note, origins_of, steps_of, warning
from cloture.triangles.triangle import Triangle

Average = Literal["volume", "simple", "regression"]
_POWER = {"simple": 0, "volume": 1, "regression": 2}


@dataclass(frozen=True)
class Averaging:
    """How the link ratios of an age become a factor. The window is applied first, then exclusions, trim and cap."""

    average: Average = "volume"
    window: int | None = None  # the latest ratios only
    trim: bool = False  # without the highest and the lowest, where there are three or more
    cap: float | None = None  # ratios are held within this many deviations of their mean

    @property
    def power(self) -> int:
        """Mack's α: a ratio weighs C(i, j)^α."""
        return _POWER[self.average]


VOLUME_WEIGHTED = Averaging()


@dataclass(frozen=True, eq=False)
class Development:
    """The factors of a triangle: Ĉ(i, j + 1) = f(j) × Ĉ(i, j), then `tail` from the last age to the ultimate.

    `used` flags the ratios that were averaged, and `excluded` those left out by judgement. Where all the amounts of
    an age are zero and later ones are not, `from_zero` is set and the factor, which no origin needs, is shown as 1.
    """

    triangle: Triangle
    factors: Floats
    used: Flags
    excluded: Flags
    from_zero: Flags
    averaging: Averaging = VOLUME_WEIGHTED
    tail: float = 1.0
    findings: tuple[Finding, ...] = ()

    @cached_property
    def to_ultimate(self) -> Floats:
        """The product of the factors from each age on, tail included."""
        return np.cumprod(np.append(self.factors, self.tail)[::-1])[::-1]

    @cached_property
    def developed(self) -> Floats:
        """The share of the ultimate reached at each age."""
        if (self.to_ultimate <= 0).any():
            raise cannot(
                "The factor for ages {steps} is not positive.",
                "Le facteur des âges {steps} n'est pas positif.",
                steps=steps_of(self.triangle, self.factors <= 0),
            )
        nothing_yet = np.append(np.logical_or.accumulate(self.from_zero[::-1])[::-1], False)
        return np.where(nothing_yet, 0.0, 1 / self.to_ultimate)

    @property
    def full_ultimate(self) -> Floats:
        """For whole origins, accidents still to come included."""
        return self.triangle.latest * self.to_ultimate[self.triangle.latest_column]

    def ultimate(self, occurred: Floats) -> Floats:
        return occurred * self.full_ultimate

    @property
    def least_occurred(self) -> Floats:
        """With no recoveries to come, the share of an origin that has occurred is at least the share that is paid."""
        if (self.factors < 1).any():
            return np.zeros(len(self.triangle.origins))
        return np.where(self.triangle.latest > 0, 1 / self.to_ultimate[self.triangle.latest_column], 0.0)


def develop(
    triangle: Triangle,
    averaging: Averaging = VOLUME_WEIGHTED,
    excluded: Flags | None = None,
    chosen: Mapping[int, float] | None = None,
) -> Development:
    """f(j) = Σ C(i, j)^α F(i, j) / Σ C(i, j)^α over the ratios used: sum over sum by default (Mack 1999).

    A row that starts at zero counts in a sum over sum. `chosen` sets factors, by column. A factor that an origin
    needs and that the data do not give is refused, never taken as 1.
    """
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    pairs = triangle.known[:, :-1] & triangle.known[:, 1:]
    excluded = pairs & (False if excluded is None else excluded)
    used, refilled = _ratios_to_use(triangle, pairs, excluded, averaging)
    capped = _capped(triangle.link_ratios, used, averaging.cap)
    weight = np.where(used & (before != 0), before**averaging.power, 0.0).sum(axis=0)
    top = np.where(used & (before != 0), before**averaging.power * capped, 0.0).sum(axis=0)
    if averaging.average == "volume":
        top += np.where(used & (before == 0), after, 0.0).sum(axis=0)
    factors = divide(top, weight, 1.0)
    is_set = np.isin(np.arange(len(factors)), list(chosen or ()))
    factors[is_set] = [value for _, value in sorted((chosen or {}).items())]
    empty = (weight == 0) & ~is_set
    still = empty & used.any(axis=0) & ~(used & (after != before)).any(axis=0)
    _refuse_if_needed(triangle, empty & ~still, used)
    moved = used & (np.abs(capped - triangle.link_ratios) > 0)
    findings = _findings(triangle, used & ~is_set, refilled & ~is_set, still, moved & ~is_set, averaging)
    from_zero = empty & ~still & used.any(axis=0)
    return Development(triangle, factors, used, excluded, from_zero, averaging, findings=tuple(findings))


def ratio_moments(ratios: Floats, used: Flags) -> tuple[Floats, Floats]:
    """The mean and sample deviation of each age's link ratios; NaN where there are too few."""
    kept = used & ~np.isnan(ratios)
    count = kept.sum(axis=0)
    mean = divide(np.where(kept, ratios, 0.0).sum(axis=0), count, np.nan)
    squares = np.where(kept, (ratios - mean) ** 2, 0.0).sum(axis=0)
    return mean, np.sqrt(divide(squares, np.maximum(count - 1, 0), np.nan))


def _ratios_to_use(triangle: Triangle, pairs: Flags, excluded: Flags, averaging: Averaging) -> tuple[Flags, Flags]:
    """The ratios to average, and the ages whose window had to reach further back."""
    used = _latest(pairs, averaging.window) & ~excluded
    refilled = ~used.any(axis=0) & (pairs & ~excluded).any(axis=0)
    used = np.where(refilled, _latest(pairs & ~excluded, averaging.window), used)
    if averaging.trim:
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = triangle.values[:, 1:] / triangle.values[:, :-1]
        for column in range(used.shape[1]):
            rows = np.flatnonzero(used[:, column] & ~np.isnan(ratios[:, column]))
            if len(rows) >= 3:
                used[rows[np.argsort(ratios[rows, column], kind="stable")[[0, -1]]], column] = False
    return used, np.asarray(refilled)


def _latest(flags: Flags, count: int | None) -> Flags:
    return flags if count is None else flags & (np.cumsum(flags[::-1], axis=0)[::-1] <= count)


def _capped(ratios: Floats, used: Flags, deviations: float | None) -> Floats:
    if deviations is None:
        return ratios
    mean, deviation = ratio_moments(ratios, used)
    room = np.where(np.isnan(deviation), np.inf, deviations * deviation)
    return np.where(used, np.clip(ratios, mean - room, mean + room), ratios)


def _refuse_if_needed(triangle: Triangle, missing: Flags, used: Flags) -> None:
    ahead = ~triangle.past[:, 1:]
    needed = missing & np.where(used.any(axis=0), ahead[triangle.latest != 0].any(axis=0), ahead.any(axis=0))
    if needed.any():
        raise cannot(
            "No link ratio gives the factor for ages {steps}. Supply the missing cells, or select these factors.",
            "Aucun coefficient de passage ne donne le facteur des âges {steps}. Fournissez les cellules manquantes, "
            "ou fixez ces facteurs.",
            steps=steps_of(triangle, needed),
        )


def _findings(
    triangle: Triangle, used: Flags, refilled: Flags, still: Flags, capped: Flags, averaging: Averaging
) -> Iterator[Finding]:
    zero_start = used & (triangle.values[:, :-1] == 0) & (triangle.values[:, 1:] != 0)
    if zero_start.any():
        counted = Text("count in the sum over sum", "comptent dans le rapport des sommes")
        yield note(
            "zero_start",
            "Origins {origins} move up from zero. These steps have no link ratio, and {fate}.",
            "Les exercices {origins} partent de zéro. Ces passages n'ont pas de coefficient et {fate}.",
            origins=origins_of(triangle, zero_start.any(axis=1)),
            fate=counted if averaging.average == "volume" else Text("are left out", "sont écartés"),
        )
    if triangle.ages[0] < triangle.period and averaging.average == "volume" and zero_start[:1, :1].any():
        yield warning(
            "first_origin_partial",
            "Origin {origin} had nothing at {age} months. If the line began after that, the first factor and the "
            "latest origin's reserve are too high: exclude that ratio, or use a finer grain.",
            "L'exercice {origin} n'avait rien à {age} mois. Si la branche a débuté ensuite, le premier facteur et la "
            "provision du dernier exercice sont trop élevés : excluez ce coefficient, ou prenez un pas plus fin.",
            origin=triangle.origins[0],
            age=triangle.ages[0],
        )
    if refilled.any():
        yield warning(
            "window_empty",
            "The window and the exclusions leave no ratio for ages {steps}: the latest earlier ratios are used.",
            "Fenêtre et exclusions ne laissent aucun coefficient aux âges {steps} : les précédents sont retenus.",
            steps=steps_of(triangle, refilled),
        )
    if (still & (~triangle.past[triangle.latest != 0, 1:]).any(axis=0)).any():
        yield warning(
            "no_development",
            "Only nil amounts have been seen at ages {steps}: their factor is taken as 1. Select one if more is due.",
            "Les montants sont tous nuls aux âges {steps} : leur facteur vaut 1. Fixez-le s'il reste à payer.",
            steps=steps_of(triangle, still),
        )
    if capped.any():
        yield note(
            "ratios_capped",
            "{count} link ratios, at ages {steps}, are capped at their mean ± {cap:g} deviations.",
            "{count} coefficients de passage, aux âges {steps}, sont écrêtés à leur moyenne ± {cap:g} écarts-types.",
            count=int(capped.sum()),
            steps=steps_of(triangle, capped.any(axis=0)),
            cap=averaging.cap,
        )
