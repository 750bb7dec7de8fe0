"""The keyword options that the notebook's functions share, turned into a line's data and choices."""

from __future__ import annotations

from collections.abc import Mapping
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from cloture.core.arrays import Floats
from cloture.core.errors import SettingsError
from cloture.settings.reserving import LineChoices
from cloture.steps.reserving.methods import Methods
from cloture.triangles.experience import Experience
from cloture.triangles.frames import from_frame, labels_of
from cloture.triangles.triangle import Triangle

_SIGNED = {"line": "notebook", "author": "notebook", "reason": "notebook"}
_TRIANGLES = ("incurred", "reported_count", "closed_count", "closed_cost")


def methods_for(
    paid: pd.DataFrame, options: dict[str, Any], method: str | Mapping[str, float] = "chain_ladder"
) -> Methods:
    options = dict(options)
    experience = _experience(paid, options)
    if isinstance(ratio := options.get("expected_loss_ratio"), pd.Series | dict):
        options["expected_loss_ratio"] = dict(zip(labels_of(pd.Series(ratio).index), pd.Series(ratio), strict=True))
    entries = _judgement(options, experience.paid)
    for name in sorted({"booked", "regime", "judgement"} & set(options)):
        raise SettingsError(f"{name}: unknown option.")
    entries.append({"action": "method", "method" if isinstance(method, str) else "weights": method})
    try:
        choices = LineChoices(**options, judgement=[_SIGNED | entry for entry in entries])  # type: ignore[arg-type]
    except ValidationError as error:
        problem = error.errors()[0]
        place = problem["loc"][2:] if problem["loc"][0] == "judgement" else problem["loc"][:1]
        why = "unknown option" if problem["type"] == "extra_forbidden" else problem["msg"].removeprefix("Value error, ")
        raise SettingsError(f"{'.'.join(dict.fromkeys(map(str, place)))}: {why}.") from None
    return Methods(experience, choices)


def _experience(paid: pd.DataFrame, options: dict[str, Any]) -> Experience:
    """Take out of the options those that are data."""
    cells = from_frame(paid)
    others = {name: from_frame(frame) for name in _TRIANGLES if (frame := options.pop(name, None)) is not None}
    occurred, premium = (_by_origin(options.pop(name, None), paid, cells, name) for name in ("occurred", "premium"))
    if occurred is not None and ((occurred <= 0) | (occurred > 1)).any():
        raise SettingsError("occurred is a share above 0 and at most 1.")
    if (older := options.pop("prior_reserve", None)) is not None and not (isinstance(older, Real) and isfinite(older)):
        raise SettingsError("prior_reserve is one finite amount.")
    shares = cells.occurred if occurred is None else np.where(np.isnan(occurred), cells.occurred, occurred)
    return Experience(cells, shares, premium=premium, prior_reserve=None if older is None else float(older), **others)


def _judgement(options: dict[str, Any], cells: Triangle) -> list[dict[str, Any]]:
    """Take out of the options those that a close would ask to be signed."""
    try:
        entries: list[dict[str, Any]] = [
            {"action": "exclude", "origin": None if origin is None else str(origin), "age": age}
            for origin, age in options.pop("exclude", ())
        ]
        entries += [{"action": "exclude", "calendar_year": year} for year in options.pop("exclude_years", ())]
    except (TypeError, ValueError):
        raise SettingsError("exclude is a list of (origin, age) pairs, and exclude_years a list of years.") from None
    if (chosen := options.pop("factors", None)) is not None:
        by_age = chosen.items() if isinstance(chosen, Mapping | pd.Series) else [(cells.ages[0], list(chosen))]
        entries += [{"action": "factor", "age": age, "factor": factor} for age, factor in by_age]
    if (tail := options.pop("tail", None)) is not None:
        given = tail if isinstance(tail, Mapping) else {"method" if isinstance(tail, str) else "factor": tail}
        entries.append({"action": "tail", **given})
    return entries


def year_end_month(fiscal_year_end: int) -> int:
    if fiscal_year_end not in range(1, 13):
        raise SettingsError("fiscal_year_end is a month from 1 to 12.")
    return fiscal_year_end


def _by_origin(given: Any, paid: pd.DataFrame, cells: Triangle, name: str) -> Floats | None:
    """A list follows the rows of a wide frame, which `cells` has sorted."""
    if given is None:
        return None
    if np.shape(given) == (len(cells.origins),) and not isinstance(given, pd.Series) and "value" not in paid:
        given = pd.Series(given, pd.Index(paid.get("origin", paid.index)))
    if isinstance(given, pd.Series | Mapping):
        series = pd.Series(given, dtype=float)
        values = series.set_axis(labels_of(series.index)).reindex(cells.origins).to_numpy(float)
    else:
        values = np.full(len(cells.origins), given, float) if np.ndim(given) == 0 else np.asarray(given, float)
    if values.shape != (len(cells.origins),) or np.isnan(values).all() or np.isinf(values).any():
        raise SettingsError(f"{name} needs a finite value for each origin, {cells.origins[0]} to {cells.origins[-1]}.")
    return values
