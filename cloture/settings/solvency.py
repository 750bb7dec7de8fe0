"""`[solvency]`."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from cloture.settings.base import Amount, Section, Signed, Words
from cloture.solvency.names import RISKS

Share = Annotated[float, Field(ge=0, le=1)]
LifeAsset = Literal["government_bond", "bond_fund", "fund", "property"]


def _whole(shares: dict) -> dict:
    if shares and abs(sum(shares.values()) - 1) > 1e-6:
        raise ValueError(f"the shares add up to {sum(shares.values()):g}. Make them add up to 1")
    return shares


class LineTerms(Section):
    segment: Words | None = None
    growth: float = Field(default=0.0, ge=-1, le=2, description="Of next year's premiums over the last twelve months'")
    loss_ratio: float | None = Field(default=None, ge=0, le=5, description="Of the unexpired cover, undiscounted")
    expense_ratio: Share | None = Field(
        default=None, description="Administration and claims handling, on unearned premiums"
    )
    premium: Amount | None = Field(default=None, description="Gross, over twelve months, in place of the extracts'")
    unearned_premium: Amount | None = None
    future_premiums: Amount = Field(default=0.0, description="Net present value of those earned beyond twelve months")
    regions: dict[str, Share] = Field(default_factory=dict)
    non_proportional: bool | None = Field(
        default=None, description="By default, whether a treaty layer covers the line"
    )
    care_share: Share = Field(default=0.0, description="Of the annuities, paid for care")
    risk_margin_rate: Share | None = None

    _regions_are_whole = field_validator("regions")(_whole)


class ReinsurerTerms(Section):
    collateral: Amount = Field(default=0.0, description="As recognised, after haircuts")
    solvency_ratio: float | None = Field(default=None, gt=0, le=20)
    equivalent: bool = Field(default=False, description="Unrated, under a regime equivalent to Solvency II")
    pledged: bool = Field(default=False, description="60% or more of its assets are pledged")


class LifeTerms(Section):
    asset_mix: dict[LifeAsset, Share] = Field(default_factory=dict, description="Of assets not in the extract")
    bond_duration: float = Field(default=7.0, gt=0, le=50)
    premiums: Amount | None = None
    premiums_before: Amount | None = None
    with_profits: bool = True
    group_pension: bool = Field(default=False, description="Management of group pension funds: a larger mass lapse")
    risk_margin_rate: Share | None = None

    _mix_is_whole = field_validator("asset_mix")(_whole)


class LongEnd(Section):
    first_smoothing_point: float = Field(ge=1, le=100)
    ultimate_forward_rate: float = Field(ge=0, le=0.2)


class Catastrophe(Signed):
    name: Words
    line: Words
    loss: Amount = Field(description="Net of reinsurance")


class GivenCharge(Signed):
    risk: Words
    amount: Amount
    regimes: tuple[Words, ...] = Field(default=(), description="By default, every risk-based regime")

    @field_validator("risk")
    @classmethod
    def _is_known(cls, risk: str) -> str:
        if risk not in (*RISKS, "loss_absorption"):
            raise ValueError(f"use one of: {', '.join(RISKS)}, loss_absorption")
        return risk


class SolvencySettings(Section):
    regime: Words = "solvency2"
    compare: tuple[Words, ...] | None = Field(
        default=None, description="By default, the margin of the company's currency"
    )
    risk_margin: Literal["projected", "duration", "proxy"] = "projected"
    symmetric_adjustment: float | None = Field(default=None, ge=-0.5, le=0.5)
    equity_index_ratio: float | None = Field(default=None, gt=0, le=5, description="The index over its 36-month mean")
    home_government_risk_free: bool = False
    halve_participations: bool = False
    exchange_rates: dict[str, Annotated[float, Field(gt=0)]] = Field(default_factory=dict)
    mcr_floor: Amount | None = None
    unrealised_gains: Share = Field(default=0.0, description="The share that counts in a margin regime's own funds")
    weather_business: bool = Field(default=False, description="Mainly storm, hail or frost")
    opening_claims_provision: Amount | None = None
    extrapolation: LongEnd | None = None
    lines: dict[str, LineTerms] = Field(default_factory=dict)
    reinsurers: dict[str, ReinsurerTerms] = Field(default_factory=dict)
    life: LifeTerms = Field(default_factory=LifeTerms)
    catastrophes: tuple[Catastrophe, ...] = ()
    charges: tuple[GivenCharge, ...] = ()

    @model_validator(mode="after")
    def _one_adjustment(self) -> Self:
        if self.symmetric_adjustment is not None and self.equity_index_ratio is not None:
            raise ValueError("give symmetric_adjustment or equity_index_ratio, not both")
        return self
