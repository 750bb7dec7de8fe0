"""`[valuation]`: the curve, the best estimate and its margins, and the accounts of the journal."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from cloture.core.names import look_up
from cloture.settings.base import Section, Words

Rate = Annotated[float, Field(ge=-0.05, le=0.5)]
HandlingRate = Annotated[float, Field(ge=0, le=0.5)]


class SmithWilsonSettings(Section):
    ultimate_forward_rate: Rate
    last_liquid_point: float | None = Field(default=None, gt=0, description="In years; by default the last maturity")
    convergence_point: float | None = Field(default=None, gt=0, le=200, description="A maturity, in years")
    alpha: float | None = Field(
        default=None, ge=0.01, le=2, description="By default, the lowest that converges in time"
    )


class CurveSettings(Section):
    flat_rate: Rate | None = Field(default=None, description="One rate for all maturities, in place of a curve extract")
    highest_rate: float = Field(
        default=0.25, gt=0, le=1, description="A quoted rate above it is taken for a percentage"
    )
    stale_after_days: int = Field(default=31, ge=0)
    smith_wilson: SmithWilsonSettings | None = None


class MarginSettings(Section):
    method: Literal["quantile", "tvar", "cost_of_capital"] = "quantile"
    confidence: float = Field(default=0.75, ge=0.5, le=0.999)
    cost_of_capital: float = Field(default=0.06, ge=0, le=0.5)
    distribution: Literal["bootstrap", "ranges"] = "bootstrap"


class LineSettings(Section):
    claims_handling: HandlingRate | None = None
    deferred_acquisition_costs: float = Field(default=0.0, ge=0)


class Account(Section):
    """A provision's account in the balance sheet, and the one that takes its change in the income statement."""

    balance: Words
    change: Words


def _plain(name: str) -> Account:
    return Account.model_construct(balance=name, change=f"change_in_{name}")


class Accounts(Section):
    claims: Account = _plain("claims_provision")
    claims_handling: Account = _plain("claims_handling_provision")
    unearned_premium: Account = _plain("unearned_premium_provision")
    adequacy: Account = _plain("adequacy_provision")
    annuities: Account = _plain("annuity_provision")
    life: Account = _plain("life_provision")
    ceded: Account = _plain("reinsurers_share")


class ValuationSettings(Section):
    timing: Literal["start", "middle", "end"] = Field(
        default="middle", description="When, within its period, a flow is paid"
    )
    claims_handling: HandlingRate = Field(default=0.0, description="Expenses, as a share of future claim payments")
    booked: Literal["statutory", "selected"] = Field(
        default="statutory", description="Where no booked reserve is given"
    )
    curve: CurveSettings = Field(default_factory=CurveSettings)
    margin: MarginSettings = Field(default_factory=MarginSettings)
    lines: dict[str, LineSettings] = Field(default_factory=dict)
    accounts: Accounts = Field(default_factory=Accounts)

    def of_line(self, line: str) -> LineSettings:
        return look_up(line, self.lines, LineSettings())

    def handling_rate(self, line: str) -> float:
        own = self.of_line(line).claims_handling
        return self.claims_handling if own is None else own
