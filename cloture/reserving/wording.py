"""Findings and refusals of the reserving methods."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cloture.core.errors import NotApplicableError
from cloture.core.findings import Finding
from cloture.core.text import Text
from cloture.triangles.triangle import Triangle

_LISTED = 8


def warning(code: str, en: str, fr: str, **values: Any) -> Finding:
    return Finding(f"reserving.{code}", Text(en, fr, **values))


def note(code: str, en: str, fr: str, **values: Any) -> Finding:
    return Finding(f"reserving.{code}", Text(en, fr, **values), "info")


def cannot(en: str, fr: str, **values: Any) -> NotApplicableError:
    return NotApplicableError(Text(en, fr, **values))


def listed(items: Iterable[object]) -> str:
    words = [str(item) for item in items]
    return ", ".join(words[:_LISTED]) + (f"… (+{len(words) - _LISTED})" if len(words) > _LISTED else "")


def origins_of(triangle: Triangle, rows: ArrayLike) -> str:
    return listed(triangle.origins[row] for row in np.flatnonzero(rows))


def steps_of(triangle: Triangle, columns: ArrayLike) -> str:
    """Steps of development, as `12–24, 24–36`."""
    return listed(f"{triangle.ages[j]}–{triangle.ages[j + 1]}" for j in np.flatnonzero(columns))
