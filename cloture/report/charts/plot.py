"""Curves, scatters, histograms and fans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from markupsafe import Markup

from cloture.core.text import Text
from cloture.report.blocks import Axis, Plot, Series
from cloture.report.charts.scale import Scale, foot_labels, scale_for, side_axis
from cloture.report.charts.svg import COLOURS, WIDTH, Chart, Room, canvas, colour, rule, tag, text, width_of
from cloture.report.formats import Style

MOST_ON_A_CURVE = 240
MOST_IN_A_SCATTER = 1200
MOST_CURVES = 24

_SHADES = 8
_LAYERS = ("band", "columns", "line", "dashed", "points")


@dataclass(frozen=True, eq=False)
class _Trace:
    series: Series
    css: str
    x: np.ndarray
    y: np.ndarray
    upper: np.ndarray
    kept: np.ndarray


def draw_plot(plot: Plot, style: Style, width: int = WIDTH, height: int = 300) -> Chart | None:
    painted, legend = _paint(plot.series, style)
    traces = [trace for series, css in painted if (trace := _trace(series, css, plot)).x.size]
    if not traces:
        return None
    marks = [(style.say(name), at) for name, at in plot.marks if np.isfinite(at) and (at > 0 or not plot.x.log)]
    xs = np.concatenate([*(_reach(trace, plot.x) for trace in traces), [at for _, at in marks]])
    ys = np.concatenate([part for trace in traces for part in (trace.y, trace.upper)])
    if not plot.y.log and any(trace.series.style == "columns" for trace in traces):
        ys = np.append(ys, 0.0)
    across, up = _scale(xs, plot.x, style, tight=True), _scale(ys, plot.y, style, tight=False)
    left, right, top, bottom = up.label_width + 12, width - 14.0, 32.0, height - 42.0
    parts = [*side_axis(up, left, right, top, bottom), rule(left, bottom, right, bottom, "axis")]
    ticks = [(label, float(across.place(value, left, right))) for label, value in across.ticks]
    parts += [rule(x, bottom, x, bottom + 4, "axis") for _, x in ticks] + foot_labels(ticks, bottom + 14, width)
    parts += [
        text(_title(plot.y, up, style), 0, 9, "name"),
        text(_title(plot.x, across, style), right, height - 8, "name end"),
    ]
    floor = float(up.place(up.low if up.log else min(max(0.0, up.low), up.high), bottom, top))
    room, labels = Room(left, top - 10, width, bottom - 6), []
    for name, at in sorted(marks, key=lambda mark: mark[1]):
        x = float(across.place(at, left, right))
        label, y = _label(name, x, [top - 8 + 15 * row for row in range(12)], room)
        labels += [rule(x, y - 6, x, bottom, "mark"), label]
    for trace in sorted(traces, key=lambda trace: _LAYERS.index(trace.series.style)):
        x, y = across.place(trace.x, left, right), up.place(trace.y, bottom, top)
        parts += _shapes(trace, x, y, up.place(trace.upper, bottom, top), floor)
        for index, at_x, at_y in zip(trace.kept, x, y, strict=True):
            if index < len(trace.series.notes):
                labels.append(_label(style.say(trace.series.notes[index]), at_x, [at_y - 10, at_y + 11], room)[0])
    return Chart(canvas(parts + labels, width, height, style.say(plot.title)), "", legend, _note(plot, traces))


def thin(y: np.ndarray, most: int) -> np.ndarray:
    """The positions to draw: the ends, and the lowest and highest of each stretch, so that no peak is lost."""
    if y.size <= most:
        return np.arange(y.size)
    stretches = np.array_split(np.arange(y.size), most // 2 - 1)
    return np.unique([0, y.size - 1, *(s[pick(y[s])] for s in stretches for pick in (np.argmin, np.argmax))])


def _paint(series: Sequence[Series], style: Style) -> tuple[list[tuple[Series, str]], list[tuple[str, str, str]]]:
    """Series of one name share a colour. More curves than colours become shades, from the first to the last."""
    family = max(([one for one in series if one.style == shape] for shape in ("line", "points")), key=len)
    family = family if len({style.say(one.name) for one in family}) > COLOURS else []
    others = [one for one in series if not family or one.style != family[0].style]
    if len(family) > MOST_CURVES and family[0].style == "line":
        family = [family[round(at)] for at in np.linspace(0, len(family) - 1, MOST_CURVES)]
    shaded = [(one, f"g{rank * (_SHADES - 1) // (len(family) - 1)}") for rank, one in enumerate(family)]
    names = list(dict.fromkeys(style.say(one.name) for one in others if one.style != "band"))
    plain = [
        (one, colour(names.index(style.say(one.name)) + bool(family) if one.style != "band" else 0)) for one in others
    ]
    listed = [shaded[0], shaded[len(shaded) // 2], shaded[-1], *plain] if shaded else plain
    shapes: dict[tuple[str, str], str] = {}
    for one, css in listed:
        shapes.setdefault((css, style.say(one.name)), one.style)
    legend = [(shape, css, name) for (css, name), shape in shapes.items() if name]
    return shaded + plain, legend if len(legend) > 1 else []


def _trace(series: Series, css: str, plot: Plot) -> _Trace:
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    upper = np.asarray(series.upper, dtype=float) if series.style == "band" else y
    usable = np.isfinite(x) & np.isfinite(y) & np.isfinite(upper)
    kept = np.flatnonzero(usable & ((x > 0) | (not plot.x.log)) & ((np.minimum(y, upper) > 0) | (not plot.y.log)))
    if series.style != "columns":
        kept = kept[thin(y[kept], MOST_IN_A_SCATTER if series.style == "points" else MOST_ON_A_CURVE)]
    return _Trace(series, css, x[kept], y[kept], upper[kept], kept)


def _pitch(x: np.ndarray, alone: float) -> float:
    return float(np.diff(np.unique(x)).min()) if np.unique(x).size > 1 else alone


def _reach(trace: _Trace, axis: Axis) -> np.ndarray:
    """Columns need room on both sides of their x."""
    if trace.series.style != "columns" or axis.log:
        return trace.x
    half = _pitch(trace.x, 1.0) / 2
    return np.array([trace.x.min() - half, trace.x.max() + half])


def _scale(values: np.ndarray, axis: Axis, style: Style, *, tight: bool) -> Scale:
    scale = scale_for(np.append(values, axis.includes), axis.format, style, log=axis.log, tight=tight)
    named = [(style.say(name), at) for name, at in axis.ticks if scale.low <= at <= scale.high]
    return replace(scale, ticks=named) if axis.ticks else scale


def _title(axis: Axis, scale: Scale, style: Style) -> str:
    details = ", ".join(filter(None, [scale.unit, style.say(Text("log scale", "échelle log.")) * scale.log]))
    name = style.say(axis.title)
    return f"{name} ({details})" if name and details else name or details


def _shapes(trace: _Trace, x: np.ndarray, y: np.ndarray, upper: np.ndarray, floor: float) -> list[Markup]:
    points = [f"{a:.1f} {b:.1f}" for a, b in zip(x, y, strict=True)]
    dots = tag("path", f"points {trace.css}" + " dense" * (x.size > 150), d="".join(f"M{p}h0" for p in points))
    match trace.series.style:
        case "points":
            return [dots]
        case "band":
            back = [f"{a:.1f} {b:.1f}" for a, b in zip(x[::-1], upper[::-1], strict=True)]
            return [tag("path", f"band {trace.css}", d=f"M{'L'.join(points + back)}Z")]
        case "columns":
            side = min(_pitch(x, 60.0) * 0.86, 60.0)
            bars = (
                f"M{a - side / 2:.1f} {floor:.1f}V{b:.1f}h{side:.2f}V{floor:.1f}Z" for a, b in zip(x, y, strict=True)
            )
            return [tag("path", f"columns {trace.css}", d="".join(bars))]
    curve = tag("path", f"{trace.series.style} {trace.css}", d=f"M{'L'.join(points)}")
    return [curve, dots] if x.size == 1 or len(trace.series.notes) else [curve]


def _label(words: str, x: float, heights: Sequence[float], room: Room) -> tuple[Markup, float]:
    """Beside `x`, at the first height that is free. A label with no room is dropped, never overprinted."""
    width = width_of(words)
    for y in heights if words else ():
        if room.take(x + 5, y, width):
            return text(words, float(x + 5), float(y), "note"), y
        if room.take(x - 5 - width, y, width):
            return text(words, float(x - 5), float(y), "note end"), y
    return Markup(), heights[0]


def _note(plot: Plot, traces: Sequence[_Trace]) -> Text | None:
    curves = sum(one.style == "line" for one in plot.series)
    if curves > MOST_CURVES and any(trace.css.startswith("g") for trace in traces):
        return Text("{n} of {all} curves are drawn.", "{n} courbes tracées sur {all}.", n=MOST_CURVES, all=curves)
    if any(one.style == "points" and len(one.x) > MOST_IN_A_SCATTER for one in plot.series):
        return Text("The points are thinned; the extremes are kept.", "Nuage allégé ; les extrêmes sont conservés.")
    if any(plot.y.log and np.any(np.asarray(one.y, dtype=float) <= 0) for one in plot.series):
        return Text(
            "A log scale cannot show zero or less.", "L'échelle logarithmique omet les valeurs nulles ou négatives."
        )
    return None
