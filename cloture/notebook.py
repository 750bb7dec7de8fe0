"""Claims reserving for a notebook: pandas in, pandas out. docs/api.md describes the options that the functions share.

Findings are listed in each result's `attrs["findings"]`, and the serious ones are also raised as warnings.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from cloture.core.arrays import Floats
from cloture.core.errors import DataError, SettingsError
from cloture.core.findings import Finding
from cloture.core.names import same_name
from cloture.core.seeds import stream
from cloture.notebook_options import methods_for, year_end_month
from cloture.reserving import bootstrap as resampling
from cloture.reserving.wording import warning
from cloture.steps import ranges
from cloture.steps.reserving import certification, effects, line, review, uncertainty, workings
from cloture.steps.reserving.methods import Methods
from cloture.steps.reserving.sheet import Sheet
from cloture.triangles.experience import PRIOR, triangle_of
from cloture.triangles.frames import from_frame, looks_cumulative
from cloture.triangles.grain import regrain

_Table = TypeVar("_Table", pd.DataFrame, pd.Series)
_GRAINS = {"quarter": 3, "half_year": 6, "year": 12}


def read_triangle(
    path: str | PathLike[str],
    *,
    line: str | None = None,
    measure: str = "paid",
    incremental: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """One cumulative triangle from a file that `cloture reserve` can read."""
    from cloture.intake.triangle_file import read_triangle_file

    table, findings = read_triangle_file(Path(path), incremental=incremental, **options)
    table = table[(table["measure"] == measure) & (table["origin"] != PRIOR) & table["age"].notna()]
    lines = sorted(set(table["line"]))
    matching = [name for name in lines if line is None or same_name(name, line)]
    if len(matching) != 1:
        raise SettingsError(
            f"{path} holds a {measure} triangle for: {', '.join(lines) or 'no line'}. Name one as line."
        )
    return _told(triangle_of(table[table["line"] == matching[0]]).to_frame(), findings)


def triangle(
    frame: pd.DataFrame,
    *,
    incremental: bool = False,
    grain: Literal["quarter", "half_year", "year"] | None = None,
    fiscal_year_end: int = 12,
) -> pd.DataFrame:
    """A cumulative triangle with origins down and months across, at a coarser `grain` if one is given."""
    cells, findings = from_frame(frame), []
    if incremental:
        if looks_cumulative(cells):
            words = "These increments almost never fall: they look cumulative already."
            findings.append(warning("looks_cumulative", words, "Ces incréments semblent déjà cumulés."))
        cells = cells.cumulated()
    if grain not in (None, *_GRAINS):
        raise SettingsError(f"grain is one of {', '.join(_GRAINS)}.")
    year_end = year_end_month(fiscal_year_end)
    return _told((regrain(cells, _GRAINS[grain], year_end) if grain else cells).to_frame(), findings)


def factors(paid: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """By age: the averages of the link ratios, their variation, the selected factor and its error."""
    methods, sheet = methods_for(paid, options), Sheet(None)
    workings.paid_development(sheet, methods)
    table = sheet.tables["reserving_factors"].drop(columns=["line", "measure"]).set_index("age")
    table.attrs["tail"] = methods.paid.tail_factor
    return _told(table, methods.paid.development.findings)


def reserve(paid: pd.DataFrame, method: str | Mapping[str, float] = "chain_ladder", **options: Any) -> pd.DataFrame:
    """`paid`, `ultimate` and `reserve` by origin, from one method or a weighted mix."""
    methods = methods_for(paid, options, method)
    return _told(_reserves(methods, methods.selected[0]), [*_concerns(methods), *_unread(methods)])


def mack(paid: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """The chain ladder with Mack's `se`, its `process_se` and `parameter_se`, and the one-year `cdr_se`."""
    methods, sheet = methods_for(paid, options), Sheet(None)
    _ = methods.mack
    uncertainty.analytic(sheet, methods)
    table = _reserves(methods, methods.selected[0])
    keys = {"se": "mack.se", "process_se": "mack.process_se", "parameter_se": "mack.parameter_se", "cdr_se": "cdr.se"}
    return _told(table.join(_figures(sheet, keys)), [*_concerns(methods), *sheet.result().findings])


def glm(paid: pd.DataFrame, family: Literal["odp", "gamma", "lognormal"] = "odp", **options: Any) -> pd.DataFrame:
    """Reserves with their prediction error `se`. `attrs` holds the `dispersion`."""
    methods = methods_for(paid, options, f"glm_{family}")
    fit = methods.glm(f"glm_{family}")
    table = _reserves(methods, fit.ultimate).assign(
        se=[*fit.se, *[np.nan] * (methods.experience.prior_reserve is not None), fit.total_se]
    )
    table.attrs["dispersion"] = fit.dispersion
    return _told(table, [*_concerns(methods), *_unread(methods)])


def glm_coefficients(
    paid: pd.DataFrame, family: Literal["odp", "gamma", "lognormal"] = "odp", **options: Any
) -> pd.DataFrame:
    """Each effect on the log scale, against the first origin and age, with its error, t and p-value."""
    methods, sheet = methods_for(paid, options, f"glm_{family}"), Sheet(None)
    methods.glm(f"glm_{family}")
    workings.coefficients(sheet, methods)
    return _told(
        sheet.tables["reserving_coefficients"].drop(columns=["line", "model"]).set_index(["term", "level"]), []
    )


def bootstrap(paid: pd.DataFrame, draws: int = 10_000, *, seed: int = 1, **options: Any) -> pd.DataFrame:
    """Simulated reserves around the selected factors: a row per draw, a column per origin, and `total`."""
    if not isinstance(draws, int | np.integer) or draws < 2 or seed < 0:
        raise SettingsError("draws is a whole number from 2 up, and seed one from 0 up.")
    methods = methods_for(paid, options)
    development, experience = methods.paid.development, methods.experience
    tail_se = methods.tail_se if methods.paid.tail else 0.0
    generator = stream(seed, "bootstrap")
    run = resampling.bootstrap(development, experience.occurred, generator, draws, methods.choices.resampling, tail_se)
    np.add(run.by_origin, (development.triangle.latest - experience.paid.latest)[:, None], out=run.by_origin)
    table = pd.DataFrame(run.by_origin.T, columns=pd.Index(experience.paid.origins, name="origin"), copy=False)
    table["total"] = run.total + (experience.prior_reserve or 0.0)
    if experience.prior_reserve is not None:
        table.insert(len(experience.paid.origins), PRIOR, float(experience.prior_reserve))
    return _told(table.rename_axis("draw"), [*development.findings, *run.findings])


def reserve_range(paid: pd.DataFrame, **options: Any) -> pd.Series:
    """Quantiles of the recommended range, by probability. It reads `incurred`, `premium` and the tail."""
    methods, sheet = methods_for(paid, options), Sheet("notebook")
    line.side_by_side(sheet, methods)
    uncertainty.analytic(sheet, methods)
    result = ranges.line_range("notebook", methods.given, sheet.result())
    quantiles = {float(level): value for level, value in result.by_segment("range.quantile", "notebook").items()}
    if not quantiles:
        raise DataError(result.findings[-1].message)
    return _told(pd.Series(quantiles, name="reserve").rename_axis("probability"), result.findings)


def assumption_tests(paid: pd.DataFrame) -> pd.DataFrame:
    """Mack's tests for a calendar effect and for correlated factors, at 95%."""
    sheet = Sheet(None)
    review.check_assumptions(sheet, methods_for(paid, {}))
    findings = sheet.result().findings
    if "reserving_tests" not in sheet.tables:
        raise DataError(findings[0].message)
    return _told(sheet.tables["reserving_tests"].drop(columns="line").set_index("test"), findings)


def future_payments(
    paid: pd.DataFrame, method: str | Mapping[str, float] = "chain_ladder", **options: Any
) -> pd.DataFrame:
    """`origin`, `start`, `end` (months after the valuation date) and `amount`, ready for `discount`."""
    methods, sheet = methods_for(paid, options, method), Sheet(None)
    line.lay_out_payments(sheet, methods)
    return _told(sheet.tables["future_payments"].drop(columns="line"), [*_concerns(methods), *sheet.findings])


def statutory(paid: pd.DataFrame, regime: str, *, fiscal_year_end: int = 12, **options: Any) -> pd.DataFrame:
    """The regime's methods, the top-up or loading, and the statutory `reserve`, by yearly origin."""
    from cloture.packs.reserving import regime_in_force

    methods, sheet = methods_for(paid, options), Sheet(None)
    law = regime_in_force(regime, "", date.today(), {})
    certification.certify(sheet, methods.given, methods.choices, law, year_end_month(fiscal_year_end))
    result = sheet.result()
    if result.value("reserve.statutory") is None:
        raise DataError(result.findings[-1].message)
    names = ("late_claims", "case_basis", "average_cost", "payment_pattern", "top_up", "loading")
    keys = {"reserve": "reserve.statutory"} | {name: f"statutory.{name}" for name in names}
    table = _figures(sheet, keys)
    return _told(table[[name for name in (*names, "reserve") if name in table]], result.findings)


def _reserves(methods: Methods, ultimate: Floats) -> pd.DataFrame:
    paid, older = methods.experience.paid, methods.experience.prior_reserve
    table = pd.DataFrame({"paid": paid.latest, "ultimate": ultimate}, pd.Index(paid.origins, name="origin"))
    if older is not None:
        table.loc[PRIOR] = [0.0, older]
    table["reserve"] = table["ultimate"] - table["paid"]
    table.loc["total"] = table.sum()
    return table


def _figures(sheet: Sheet, keys: Mapping[str, str]) -> pd.DataFrame:
    columns = {
        name: {figure.segment or "total": figure.value for figure in sheet.figures if figure.key == key}
        for name, key in keys.items()
    }
    return pd.DataFrame({name: values for name, values in columns.items() if values}).rename_axis("origin")


def _concerns(methods: Methods) -> list[Finding]:
    try:
        fitted = methods.paid.development.findings
    except DataError:
        fitted = ()
    return [*fitted, *review.concerns(methods)]


def _unread(methods: Methods) -> Iterable[Finding]:
    """Options that the method does not read, such as a tail under an incurred method. The last entry is the method."""
    *options, method = methods.choices.judgement
    return () if getattr(method, "method", None) == "chain_ladder" else effects.idle(methods, options)


def _told(table: _Table, findings: Iterable[Finding]) -> _Table:
    told = list(dict.fromkeys(findings))
    table.attrs["findings"] = [f"{finding.message} [{finding.code}]" for finding in told]
    for finding, words in zip(told, table.attrs["findings"], strict=True):
        if finding.severity != "info":
            warnings.warn(words, stacklevel=3)
    return table
