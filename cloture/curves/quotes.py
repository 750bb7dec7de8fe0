"""From a table of quoted rates, in any of three layouts, to a curve. Rates that cannot be right are refused."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from cloture.core.errors import DataError
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.curves.par import from_par, from_treasury

Layout = Literal["zero_rate", "par_rate", "treasury_rate"]
LAYOUTS: tuple[Layout, ...] = ("zero_rate", "par_rate", "treasury_rate")

HIGHEST_RATE = 0.25
_LOWEST_RATE = -0.05
_LONGEST_MATURITY = 200

_NO_RATES = Text(
    "The curve holds no rate. Give the columns maturity and zero_rate, or maturity and par_rate, or Bank "
    "Al-Maghrib's export as it is published.",
    "La courbe ne contient aucun taux. Fournissez les colonnes maturity et zero_rate, ou maturity et par_rate, ou "
    "l'export de Bank Al-Maghrib tel qu'il est publié.",
)
_EMPTY = Text("is empty. Fill it in, or remove the row.", "est vide. Complétez ou supprimez la ligne.")
_NOT_A_RATE = Text(
    "is not a credible rate. Write decimals (0.035) or add the sign (3.5 %). If rates really are that high, raise "
    "highest_rate under [valuation.curve].",
    "n'est pas un taux crédible. Écrivez des décimaux (0,035) ou ajoutez le signe (3,5 %). Si les taux sont "
    "vraiment aussi élevés, relevez highest_rate sous [valuation.curve].",
)
_NOT_YEARS = Text(
    "is not a maturity. Give years, above 0 and up to 200.",
    "n'est pas une maturité. Indiquez des années, au-dessus de 0 et jusqu'à 200.",
)
_NOT_LATER = Text("is not after the value date. Correct it.", "ne suit pas la date de valeur. Corrigez-la.")
_TWICE = Text(
    "repeats a maturity. Keep one curve, with one rate for each maturity.",
    "répète une maturité. Gardez une seule courbe, avec un taux par maturité.",
)


def layout_of(quotes: pd.DataFrame) -> Layout:
    """The first of the rate columns that holds anything."""
    for name in LAYOUTS:
        if name in quotes and quotes[name].notna().any():
            return name
    raise DataError(_NO_RATES)


def from_quotes(quotes: pd.DataFrame, highest_rate: float = HIGHEST_RATE) -> Curve:
    """`maturity` with `zero_rate` or `par_rate`; or `maturity_date`, `value_date` and `treasury_rate`."""
    layout = layout_of(quotes)
    needed = ["maturity_date", "value_date"] if layout == "treasury_rate" else ["maturity"]
    quotes = quotes.assign(**{name: None for name in needed if name not in quotes})
    for name in (*needed, layout):
        _refuse(quotes, name, quotes[name].isna().to_numpy(), _EMPTY)
    rates = quotes[layout].to_numpy(float)
    _refuse(quotes, layout, (rates > highest_rate) | (rates < _LOWEST_RATE), _NOT_A_RATE)
    if layout == "treasury_rate":
        return _treasury(quotes, rates)
    maturities = quotes["maturity"].to_numpy(float)
    _refuse(quotes, "maturity", (maturities <= 0) | (maturities > _LONGEST_MATURITY), _NOT_YEARS)
    _refuse(quotes, "maturity", quotes["maturity"].duplicated().to_numpy(), _TWICE)
    return from_par(maturities, rates) if layout == "par_rate" else Curve.from_frame(quotes)


def to_frame(curve: Curve) -> pd.DataFrame:
    """maturity, zero_rate, discount_factor, and the yearly forward_rate since the maturity before."""
    prices = curve.discount(curve.maturities)
    forwards = (np.r_[1.0, prices[:-1]] / prices) ** (1 / np.diff(curve.maturities, prepend=0.0)) - 1
    return pd.DataFrame(
        {"maturity": curve.maturities, "zero_rate": curve.rates, "discount_factor": prices, "forward_rate": forwards}
    )


def _treasury(quotes: pd.DataFrame, rates: np.ndarray) -> Curve:
    days = (pd.to_datetime(quotes["maturity_date"]) - pd.to_datetime(quotes["value_date"])).dt.days
    _refuse(quotes, "maturity_date", (days <= 0).to_numpy(), _NOT_LATER)
    _refuse(quotes, "maturity_date", (days > 365 * _LONGEST_MATURITY).to_numpy(), _NOT_YEARS)
    _refuse(quotes, "maturity_date", days.duplicated().to_numpy(), _TWICE)
    return from_treasury(days.to_numpy(float), rates)


def _refuse(quotes: pd.DataFrame, column: str, wrong: np.ndarray, problem: Text) -> None:
    if not wrong.any():
        return
    position = int(wrong.argmax())
    row = quotes.iloc[position]
    value = row[column].date() if isinstance(row[column], pd.Timestamp) else row[column]
    raise DataError(
        Text(
            "{file}, row {row}, {column}{value} {problem}",
            "{file}, ligne {row}, {column}{value} {problem}",
            file=row.get("_file", "curve"),
            row=str(int(row.get("_row", position + 1))),
            column=column,
            value="" if pd.isna(value) else f" ({value})",
            problem=problem,
        )
    )
