"""Bars by category: lying down, where names are easy to read, or upright for a run of short ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from cloture.report.blocks import Bars
from cloture.report.charts.scale import Scale, foot_labels, scale_for, side_axis
from cloture.report.charts.svg import WIDTH, Chart, box, canvas, colour, rule, text, width_of, wrapped
from cloture.report.formats import Style, decimals_for


def draw_bars(bars: Bars, style: Style) -> Chart | None:
    values = np.array([[np.nan if v is None else v for v in row] for _, row in bars.series], dtype=float)
    known = np.isfinite(values)
    if not known.any():
        return None
    values = np.where(known, values, np.nan)
    ends = _stack(values) if bars.stacked else values
    starts = ends - values
    scale = scale_for(np.append(ends[known], 0.0), bars.format, style)
    names = [style.say(category) for category in bars.categories]
    dated = sum(name[:1].isdigit() for name in names) > max(len(names) - 2, 1)
    upright = dated and all(len(name) <= 10 for name in names)
    parts, height = (_upright if upright else _lying)(bars, names, starts, ends, scale, style)
    legend = [("bar", colour(index), style.say(name)) for index, (name, _) in enumerate(bars.series)]
    return Chart(canvas(parts, WIDTH, height, style.say(bars.title)), scale.unit, legend if len(legend) > 1 else ())


def name_room(names: Sequence[str]) -> float:
    return min(max(map(width_of, names), default=0.0) + 1, 300.0)


def _stack(values: np.ndarray) -> np.ndarray:
    """Where each part ends. Gains pile up from zero, and losses down from it."""
    above, below = np.nancumsum(np.maximum(values, 0), axis=0), np.nancumsum(np.minimum(values, 0), axis=0)
    return np.where(np.isnan(values), np.nan, np.where(values >= 0, above, below))


def _tip(bars: Bars, series: int, category: int, style: Style) -> str:
    name, values = bars.series[series]
    shown = style.number(list(values)[category], bars.format)
    return f"{style.say(list(bars.categories)[category])} · {style.say(name)} · {shown}"


def _upright(
    bars: Bars, names: Sequence[str], starts: np.ndarray, ends: np.ndarray, scale: Scale, style: Style
) -> tuple[list[Markup], float]:
    left, top, bottom = scale.label_width + 12, 10.0, 210.0
    pitch = (WIDTH - left) / len(names)
    abreast = 1 if bars.stacked else len(ends)
    side = min(pitch * 0.74 / abreast, 64.0)
    parts = side_axis(scale, left, WIDTH, top, bottom)
    for series, category in np.argwhere(np.isfinite(ends)):
        x = left + pitch * (category + 0.5) - side * abreast / 2 + (0 if bars.stacked else side * series)
        y1, y2 = (scale.place(edge[series, category], bottom, top) for edge in (starts, ends))
        tip = _tip(bars, series, category, style) if ends.size <= 120 else ""
        parts.append(box(x, y1, x + side * 0.94, y2, f"bar {colour(series)}", tip))
    centres = [(name, left + pitch * (index + 0.5)) for index, name in enumerate(names)]
    return parts + foot_labels(centres, bottom + 14, WIDTH), bottom + 26


def _lying(
    bars: Bars, names: Sequence[str], starts: np.ndarray, ends: np.ndarray, scale: Scale, style: Style
) -> tuple[list[Markup], float]:
    abreast = 1 if bars.stacked else len(ends)
    side = 18.0 if abreast == 1 else 14.0
    pitch, room = side * abreast + 13, name_room(names)
    bottom = pitch * len(names) + 4
    shown = ends / scale.divisor
    decimals = decimals_for(shown.ravel(), bars.format)
    if scale.divisor > 1 and np.nanmax(np.abs(shown)) >= 20:
        decimals = 1
    left, right = room + 12 + 56 * (scale.low < 0), WIDTH - 60.0
    ticks = [(label, float(scale.place(value, left, right))) for label, value in scale.ticks]
    parts = [rule(x, 0, x, bottom, "grid") for _, x in ticks] + foot_labels(ticks, bottom + 12, WIDTH)
    parts += [wrapped(name, room, 2 + pitch * (row + 0.5), room, "end") for row, name in enumerate(names)]
    for series, category in np.argwhere(np.isfinite(ends)):
        y = 8.5 + pitch * category + (0 if bars.stacked else side * series)
        x1, x2 = (float(scale.place(edge[series, category], left, right)) for edge in (starts, ends))
        parts.append(box(x1, y, x2, y + side - 1.5, f"bar {colour(series)}", _tip(bars, series, category, style)))
        if not bars.stacked:
            value = style.number(shown[series, category], bars.format, decimals)
            parts.append(text(value, x2 + (5 if x2 >= x1 else -5), y + side / 2 - 1, "value" + " end" * (x2 < x1)))
    zero = float(scale.place(0.0, left, right))
    return [*parts, rule(zero, 0, zero, bottom, "axis")], bottom + 24
