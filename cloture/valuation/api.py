"""Curves, best estimates and margins for a notebook: pandas in, pandas out."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cloture.core.errors import DataError, SettingsError
from cloture.curves.curve import Curve
from cloture.curves.quotes import HIGHEST_RATE, from_quotes, to_frame
from cloture.curves.smith_wilson import fit
from cloture.valuation.flows import POSITION, Basis, Timing
from cloture.valuation.margins import Adequacy, Outcomes


def zero_curve(quotes: pd.DataFrame, *, highest_rate: float = HIGHEST_RATE) -> pd.DataFrame:
    """maturity, zero_rate, discount_factor and forward_rate, from a table with the `curve` extract's columns."""
    return to_frame(from_quotes(quotes, highest_rate))


def smith_wilson(
    curve: pd.DataFrame,
    ultimate_forward_rate: float,
    *,
    last_liquid_point: float | None = None,
    convergence_point: float | None = None,
    alpha: float | None = None,
) -> pd.DataFrame:
    """The curve extended to 150 years. The alpha used is in the result's `attrs`."""
    _require("ultimate_forward_rate", ultimate_forward_rate, -0.05, 0.5)
    if alpha is not None:
        _require("alpha", alpha, 0.01, 2)
    fitted = fit(_curve(curve), ultimate_forward_rate, last_liquid_point, convergence_point, alpha)
    frame = to_frame(fitted.curve())
    frame.attrs["alpha"] = fitted.alpha
    return frame


def discount(
    payments: pd.DataFrame | ArrayLike,
    curve: pd.DataFrame | float,
    *,
    timing: Timing = "middle",
    claims_handling: float = 0.0,
) -> pd.DataFrame:
    """Cash flows with `time`, `amount` (expenses included) and `discounted`, whose sum is the best estimate.

    `payments` lists the amounts of years 1, 2, ..., or has the columns `start`, `end` (in months) and `amount`.
    `curve` is a table of rates or one flat rate.
    """
    if timing not in POSITION:
        raise SettingsError(f"timing is {timing!r}. Use one of: {', '.join(POSITION)}.")
    _require("claims_handling", claims_handling, 0, 0.5)
    return Basis(_curve(curve).discount, timing, claims_handling).cash_flows(_payments(payments))


def risk_margins(draws: ArrayLike, confidence: float = 0.75, *, best_estimate: float | None = None) -> pd.Series:
    """Margins by `quantile` and `tvar` over the best estimate (by default the mean), from simulated present values."""
    values = np.asarray(draws, float)
    if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
        raise DataError("The draws must be one list of at least two finite amounts.")
    _require("confidence", confidence, 0.5, 0.999)
    outcomes = Outcomes(values, float(values.mean()) if best_estimate is None else best_estimate)
    return pd.Series({"quantile": outcomes.quantile_margin(confidence), "tvar": outcomes.tvar_margin(confidence)})


def adequacy_test(
    booked: float, best_estimate: float, margin: float = 0.0, deferred_acquisition_costs: float = 0.0
) -> pd.Series:
    """`economic_margin`, `surplus` and `shortfall`."""
    test = Adequacy(booked, best_estimate, margin, deferred_acquisition_costs)
    return pd.Series({"economic_margin": test.economic_margin, "surplus": test.surplus, "shortfall": test.shortfall})


def _curve(curve: pd.DataFrame | float) -> Curve:
    if isinstance(curve, pd.DataFrame):
        # A table from `zero_curve` has been checked against its own highest rate.
        return from_quotes(curve, 1.0 if "discount_factor" in curve else HIGHEST_RATE)
    if np.ndim(curve):
        raise SettingsError("The curve is one rate, or a table with the columns maturity and zero_rate.")
    _require("The flat rate", curve, -0.05, 0.5)
    return Curve.flat(curve)


def _payments(payments: pd.DataFrame | ArrayLike) -> pd.DataFrame:
    if not isinstance(payments, pd.DataFrame):
        amounts = np.atleast_1d(np.asarray(payments, float))
        if amounts.ndim > 1:
            raise DataError("The payments are one list of yearly amounts, or a table of start, end and amount.")
        start = 12 * np.arange(len(amounts))
        payments = pd.DataFrame({"start": start, "end": start + 12, "amount": amounts})
    columns = ["start", "end", "amount"]
    if not set(columns) <= set(payments.columns) or not np.isfinite(payments[columns].to_numpy(float)).all():
        raise DataError("Each payment needs a finite start, end and amount.")
    if ((payments["start"] < 0) | (payments["end"] < payments["start"])).any():
        raise DataError("A payment's start and end are months after the valuation date, with 0 <= start <= end.")
    return payments


def _require(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise SettingsError(f"{name} is {value}. Give a decimal from {lowest} to {highest}.")
