"""`[reinsurance]`."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from cloture.core.names import fold
from cloture.settings.base import Amount, Section
from cloture.settings.pricing import PricingSettings, StudySettings
from cloture.settings.treaties import Layer, QuotaShare, Reinsurer, StopLoss, Surplus, Terms, check_programme


class ReinsuranceSettings(Section):
    renewal_month: int = Field(
        default=1, ge=1, le=12, description="A treaty year starts then, and bears that year's number"
    )
    unreported: Literal["experience", "proportional"] = Field(
        default="experience", description="'proportional' cedes no unreported claim to a layer"
    )
    list_claims_above: Amount | None = Field(
        default=None, description="Also list, claim by claim, those above this amount"
    )
    reporting_threshold: Amount | None = Field(
        default=None, description="The large-loss list should hold all claims above it"
    )
    tolerance: Amount = Field(default=1.0, description="The gap allowed between the large-loss list and the claims")
    reinsurers: tuple[Reinsurer, ...] = ()
    quota_shares: tuple[QuotaShare, ...] = ()
    surpluses: tuple[Surplus, ...] = ()
    layers: tuple[Layer, ...] = ()
    stop_losses: tuple[StopLoss, ...] = ()
    pricing: PricingSettings | None = None
    study: StudySettings | None = None

    @property
    def treaties(self) -> dict[str, Terms]:
        """By their place in closing.toml."""
        return {
            f"reinsurance.{kind}[{number}]": treaty
            for kind in ("quota_shares", "surpluses", "layers", "stop_losses")
            for number, treaty in enumerate(getattr(self, kind), 1)
        }

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        check_programme(list(self.treaties.values()))
        names = [fold(reinsurer.name) for reinsurer in self.reinsurers]
        if twice := [reinsurer.name for reinsurer in self.reinsurers if names.count(fold(reinsurer.name)) > 1]:
            raise ValueError(f"reinsurer '{twice[0]}' is described twice. Remove one")
        for treaty in self.treaties.values():
            if unknown := [name for name in treaty.reinsurers if names and fold(name) not in names]:
                raise ValueError(
                    f"'{treaty.name}' names the reinsurer '{unknown[0]}', which is not under "
                    "[[reinsurance.reinsurers]]. Add it there, or mend the name"
                )
        return self
