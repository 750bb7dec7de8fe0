"""One line's booked provision, cash flows and best estimate."""

from __future__ import annotations

from collections.abc import Iterator
from math import fsum

import pandas as pd

from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.text import Text
from cloture.curves.curve import Curve
from cloture.valuation.flows import Basis, Timing, by_year

READS = ("reserves", "future_payments", "reserve.selected", "reserve.statutory", "reserve.booked", "statutory.loading")

_SHIFTS = (-0.01, 0.01)
_NO_HANDLING = Text(
    "The best estimate holds no claims-handling expenses. Set claims_handling under [valuation] to include them.",
    "La meilleure estimation ne comprend pas de frais de gestion. Réglez claims_handling sous [valuation].",
)


def provisions(line: str, reserving: Result, handling: float, booked: str) -> Result:
    """What the accounts hold: the reserve that the user booked, or else the one that `booked` names.

    A legal management loading already provides for handling expenses, which must not be counted twice.
    """
    expenses = handling * reserving.by_line("reserve.selected")[line]
    basis = next(name for name in ("booked", booked, "selected") if line in reserving.by_line(f"reserve.{name}"))
    loading = 0.0 if basis == "selected" else reserving.value("statutory.loading", line) or 0.0
    overlap = max(min(loading, expenses), 0.0)
    figures = [
        Figure("provision.claims", reserving.by_line(f"reserve.{basis}")[line] - overlap, line),
        Figure("claims_handling", expenses, line),
    ]
    message = Text(
        "The statutory reserve holds a management loading. {amount:,.0f} of it is shown as claims-handling expenses "
        "and not in the claims provision, so that it counts once.",
        "La provision réglementaire comprend un chargement de gestion, dont {amount:,.0f} figure en frais de gestion "
        "et non dans la provision pour sinistres, afin de n'être compté qu'une fois.",
        amount=overlap,
    )
    findings = [Finding("valuation.loading_counted_once", message, "info", line)] if overlap else []
    return Result(figures, {"provision_bases": pd.DataFrame({"line": [line], "basis": [basis]})}, findings)


def best_estimate(line: str, payments: pd.DataFrame, curve: Curve, timing: Timing, handling: float) -> Result:
    flows = Basis(curve.discount, timing, handling).cash_flows(payments)
    value = fsum(flows["discounted"])
    origins = flows.groupby("origin", sort=False)["discounted"].sum()
    figures = [
        Figure("best_estimate.claims", value, line),
        *(Figure("best_estimate.claims", amount, line, str(origin)) for origin, amount in origins.items()),
        Figure("best_estimate.discounting", value - fsum(flows["amount"]), line),
        *(Figure("best_estimate.cash_flow", amount, line, str(n)) for n, amount in enumerate(by_year(flows), 1)),
        *duration(flows, line),
    ]
    for shift in _SHIFTS:
        moved = Curve(curve.maturities, curve.rates + shift).discount(flows["time"])
        figures.append(Figure("best_estimate.sensitivity", fsum(flows["amount"] * moved) - value, line, f"{shift:+}"))
    table = flows[["line", "origin", "time", "amount", "discounted"]]
    findings = [] if handling else [Finding("valuation.no_claims_handling", _NO_HANDLING, "info", line)]
    return Result(figures, {"claim_cash_flows": table}, [*findings, *_past_the_curve(line, flows, curve)])


def duration(flows: pd.DataFrame, line: str | None) -> list[Figure]:
    """The mean time of payment, weighted by present value. It has no meaning unless that value is positive."""
    value = fsum(flows["discounted"])
    weighted = fsum(flows["time"] * flows["discounted"])
    return [Figure("best_estimate.duration", weighted / value, line)] if value > 0 else []


def _past_the_curve(line: str, flows: pd.DataFrame, curve: Curve) -> Iterator[Finding]:
    sizes = flows["discounted"].abs()
    beyond = sizes[flows["time"] > curve.maturities[-1]].sum()
    if beyond > 0:
        share = beyond / sizes.sum()
        message = Text(
            "{share:.1%} of the best estimate falls after the curve's last maturity, {last:g} years, and is "
            "discounted at that maturity's rate. Give a longer curve, or extend it by Smith-Wilson.",
            "{share:.1%} de la meilleure estimation échoit après la dernière maturité de la courbe, {last:g} ans, et "
            "s'actualise au taux de celle-ci. Fournissez une courbe plus longue ou prolongez-la par Smith-Wilson.",
            share=share,
            last=curve.maturities[-1],
        )
        yield Finding("valuation.past_the_curve", message, "warning" if share > 0.05 else "info", line)
