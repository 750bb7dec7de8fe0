"""`[ranges]`."""

from pydantic import Field

from cloture.settings.base import Section


class RangesSettings(Section):
    backtest_years: int = Field(5, ge=0, le=30, description="How many past valuations the close back-tests; 0 for none")
