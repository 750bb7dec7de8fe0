"""The shades of a grid, and a picture of one that is too large to print as numbers."""

from __future__ import annotations

import base64
import struct
import zlib

import numpy as np

from cloture.core.text import Text
from cloture.report.blocks import Heatmap
from cloture.report.charts.scale import foot_labels
from cloture.report.charts.svg import WIDTH, Chart, canvas, tag, text, width_of
from cloture.report.formats import Style

# Shade 0 is blank; 1 to 7 rise in blue; 8 to 14 go from blue through grey to orange. Dark text reads on all of them.
SHADES = (
    *("ffffff", "f1f6fb", "e0ecf6", "cde0f0", "b7d3ea", "a0c4e2", "88b5da", "6fa5d1"),
    *("88b5da", "b7d3ea", "e0ecf6", "f4f4f2", "fcebd5", "f8d2a2", "f1b267"),
)

_KEYS = {
    "size": ((1, Text("Smallest", "Plus faible")), (7, Text("Largest", "Plus élevé"))),
    "column": (
        (8, Text("Below the column's median", "Sous la médiane de la colonne")),
        (14, Text("Above it", "Au-dessus")),
    ),
    "sign": ((8, Text("Negative", "Négatif")), (14, Text("Positive", "Positif"))),
}


def shades_of(values: np.ndarray, rule: str) -> np.ndarray:
    """An index into SHADES for each cell. The scale stops at the 95th percentile: one outlier must not flatten it."""
    known = np.isfinite(values)
    shades = np.zeros(values.shape, dtype=np.uint8)
    if rule == "size":
        low, high = values[known].min(), np.quantile(values[known], 0.95)
        shades[known] = 1 + np.round(6 * np.minimum((values[known] - low) / ((high - low) or 1), 1))
    elif rule == "sign":
        shades[known] = _diverging(values[known])
    else:
        for column in np.flatnonzero(known.any(axis=0)):
            cells = values[known[:, column], column]
            shades[known[:, column], column] = _diverging(np.round(cells - np.median(cells), 9))
    return shades


def heat_legend(heatmap: Heatmap, style: Style) -> list[tuple[str, str, str]]:
    keys = [("bar", f"h{shade}", style.say(name)) for shade, name in _KEYS[heatmap.shade]]
    return keys + [("excluded", "", style.say(Text("Excluded", "Exclu")))] * bool(heatmap.marked)


def draw_picture(heatmap: Heatmap, shades: np.ndarray, style: Style) -> Chart:
    """A pixel for each cell, so that 144 by 144 weighs a few kilobytes."""
    rows, columns = list(heatmap.grid.index), list(heatmap.grid.columns)
    left = min(max(width_of(style.say(row)) for row in rows) + 10, 200.0)
    top, height = 22.0, min(360.0, 18.0 * len(rows))
    wide, tall = (WIDTH - left) / len(columns), height / len(rows)
    source = "data:image/png;base64," + base64.b64encode(_png(shades)).decode()
    parts = [tag("image", href=source, x=left, y=top, width=WIDTH - left, height=height, preserveAspectRatio="none")]
    stride = -(-len(columns) // 16)
    heads = [(style.say(name), left + wide * (at + 0.5)) for at, name in enumerate(columns)]
    parts += foot_labels(heads[::stride], 10, WIDTH)
    for at in range(0, len(rows), -(-len(rows) // 13)):
        parts.append(text(style.say(rows[at]), left - 8, top + tall * (at + 0.5), "tick end"))
    outlines = sorted(
        f"M{left + wide * columns.index(column):.1f} {top + tall * rows.index(row):.1f}"
        f"h{wide:.1f}v{tall:.1f}h-{wide:.1f}Z"
        for row, column in heatmap.marked
        if row in rows and column in columns
    )
    parts.append(tag("path", "excluded", d="".join(outlines)))
    return Chart(canvas(parts, WIDTH, top + height + 8, style.say(heatmap.title)), "", heat_legend(heatmap, style))


def _diverging(gaps: np.ndarray) -> np.ndarray:
    reach = np.quantile(np.abs(gaps), 0.95) or np.abs(gaps).max() or 1
    return 11 + np.round(3 * np.clip(gaps / reach, -1, 1))


def _png(shades: np.ndarray) -> bytes:
    def chunk(kind: bytes, content: bytes) -> bytes:
        return struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))

    # Three pixels a side keep the cells sharp in viewers that smooth a picture when they enlarge it.
    pixels = shades.repeat(3, axis=0).repeat(3, axis=1)
    header = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 3, 0, 0, 0)
    rows = zlib.compress(np.pad(pixels, ((0, 0), (1, 0))).tobytes())
    chunks = (b"IHDR", header), (b"PLTE", bytes.fromhex("".join(SHADES))), (b"IDAT", rows), (b"IEND", b"")
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*parts) for parts in chunks)
