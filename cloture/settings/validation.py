"""`[validation]`."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from cloture.settings.base import Month, Section, Signed, Words


class Waiver(Signed):
    """Lets a failed check pass."""

    check: Words
    set_aside: bool = Field(False, description="Leave the offending rows out of the close, where they could be kept")
    period: Month | None = Field(None, description="The only month it covers")
    max_rows: int | None = Field(None, ge=1, description="With more offending rows than this, it no longer applies")


class Sampling(Section):
    """The review of claim files. The tolerable error rate is `expected_rate + precision`."""

    expected_rate: float = Field(default=0.10, gt=0, le=0.5)
    precision: float = Field(default=0.05, ge=0.005, lt=0.5)
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    strata: list[Literal["line", "kind", "sector", "origin"]] = Field(default=["kind"])
    tolerance: float = Field(default=0.005, ge=0, description="A difference up to this amount is no error")


class ValidationSettings(Section):
    waivers: list[Waiver] = Field(default_factory=list)
    blocking: list[Words] = Field(default_factory=list, description="Warnings that must refuse the close")
    ledger_tolerance: float = Field(1.0, ge=0)
    late_report_months: int = Field(60, ge=1, le=1200)
    dormant_months: int = Field(36, ge=1, le=1200)
    size_bands: list[float] | None = Field(None, description="Upper ends of the portfolio's bands of case reserve")
    sampling: Sampling = Field(default_factory=Sampling)
