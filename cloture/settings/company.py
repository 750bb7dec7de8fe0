"""`[company]` and `[close]`."""

from __future__ import annotations

from pydantic import Field

from cloture.core.text import Language
from cloture.settings.base import Section, Words


class Company(Section):
    name: Words
    currency: Words
    language: Language = "en"
    amounts_in: int = Field(1, ge=1, description="1000 if the extracts are in thousands: legal thresholds are scaled")
    fiscal_year_end: int = Field(12, ge=1, le=12, description="The last month of the fiscal year")


class Running(Section):
    seed: int = Field(1, ge=0)
    memory_limit: str = Field("1GB", pattern=r"^\d+(\.\d+)? ?[MG]i?B$", description="DuckDB spills to disk beyond it")
    cluster: Words | None = Field(None, description="The address of a Dask scheduler")
