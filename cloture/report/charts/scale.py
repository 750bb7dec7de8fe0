"""Axes with round ticks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from markupsafe import Markup

from cloture.report.blocks import Format
from cloture.report.charts.svg import Room, rule, text, width_of
from cloture.report.formats import Style


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    ticks: Sequence[tuple[str, float]]
    unit: str = ""
    log: bool = False
    divisor: int = 1

    def place(self, value: Any, start: float, end: float) -> Any:
        """Where a value, or an array of them, falls between two coordinates."""
        at, low, high = (np.log(v) if self.log else v for v in (value, self.low, self.high))
        return start + (at - low) / (high - low) * (end - start)

    @property
    def label_width(self) -> float:
        return max((width_of(label) for label, _ in self.ticks), default=0.0)


def round_ticks(low: float, high: float, count: int = 5, whole: bool = False) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, from at most `low` to at least `high`."""
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        margin = abs(low) * 0.05 or 1.0
        low, high = low - margin * bool(low), high + margin
    rough = (high - low) / count
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(next(m * power for m in (1, 2, 5, 10) if m * power >= rough * 0.8), float(whole))
    return [n * step for n in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def scale_for(values: Any, format: Format, style: Style, *, log: bool = False, tight: bool = False) -> Scale:
    """A scale that holds `values`. A `tight` one stops at them, and not at the next tick."""
    values = np.asarray(values, dtype=float)
    low, high = (float(values.min()), float(values.max())) if values.size else (1.0, 1.0)
    if log and high >= 5 * low:
        return _logarithmic(low / 1.1, high * 1.1, format, style)
    whole = format in ("count", "years", "text", "date") and bool((values == np.round(values)).all())
    ticks = round_ticks(low, high, 8 if tight else 5, whole)
    if tight and whole and high - low >= 24 and np.gcd.reduce((values - low).astype(np.int64)) in (3, 6, 12):
        ticks = [12 * tick for tick in round_ticks(low / 12, high / 12, 12, whole)]  # Ages in months.
    step = ticks[1] - ticks[0]
    if tight and high - low > step:
        low, high = low - (high - low) * 0.015 * bool(low), high + (high - low) * 0.015
        ticks = [tick for tick in ticks if low <= tick <= high]
    else:
        low, high = ticks[0], ticks[-1]
    divisor = style.divisor(4 * max(abs(low), abs(high))) if format == "money" else 1
    decimals = max(0, -math.floor(math.log10(step / divisor * (100 if format == "ratio" else 1)) + 1e-9))
    if format == "date":
        labels = [style.day(date.fromordinal(max(1, round(tick)))) for tick in ticks]
    else:
        calendar = format != "money" and low >= 1850 and high <= 2250
        shown: Format = format if format == "ratio" else "years" if calendar else "count"
        labels = [style.number(tick / divisor, shown, decimals) for tick in ticks]
    unit = style.money_unit(divisor) * (format == "money")
    return Scale(low, high, list(zip(labels, ticks, strict=True)), unit, divisor=divisor)


def _logarithmic(low: float, high: float, format: Format, style: Style) -> Scale:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1, 2, 5) if high / low < 1000 else (1,)
    ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
    divisor = style.divisor(high) if format == "money" else 1
    shift = 100 if format == "ratio" else 1 / divisor
    labels = [
        style.number(
            tick / divisor,
            "ratio" if format == "ratio" else "count",
            max(0, -math.floor(math.log10(tick * shift) + 1e-9)),
        )
        for tick in ticks
    ]
    unit = style.money_unit(divisor) * (format == "money")
    return Scale(low, high, list(zip(labels, ticks, strict=True)), unit, log=True)


def side_axis(scale: Scale, left: float, right: float, top: float, bottom: float) -> list[Markup]:
    """Labels down the left, with a rule across for each."""
    room = Room(0, 0, right, bottom + 1)
    parts = []
    for label, value in scale.ticks:
        y = float(scale.place(value, bottom, top))
        if room.take(0, y, 1):
            parts += [rule(left, y, right, y, "grid" if value else "axis"), text(label, left - 8, y, "tick end")]
    return parts


def foot_labels(labels: Sequence[tuple[str, float]], y: float, width: float) -> list[Markup]:
    """Labels centred on their x. Where they would touch, every second, third… is kept, back from the last."""
    for stride in range(1, len(labels) + 1):
        room = Room(0, y, width, y)
        kept = [
            (label, min(max(x - width_of(label) / 2, 0), width - width_of(label))) for label, x in labels[::-stride]
        ]
        if all(room.take(start, y, width_of(label) - 0.01) for label, start in kept):
            return [text(label, start + width_of(label) / 2, y, "tick mid") for label, start in kept]
    return []
