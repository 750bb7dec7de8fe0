"""`[schedule]`: when `cloture serve` closes, what it waits for, and whom it tells."""

from __future__ import annotations

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from cloture.settings.base import Section, Words


class ScheduleSettings(Section):
    cron: Words = "0 6 3 * *"
    timezone: Words = "UTC"
    wait_hours: float = Field(48, ge=0, description="How long after its scheduled time a run waits for extracts")
    quiet_seconds: float = Field(120, ge=0, description="How long the files must stay unchanged to count as whole")
    expect: tuple[Words, ...] | None = Field(None, description="Extracts to wait for; default: the previous close's")
    ready_file: Words | None = Field(None, description="A file that the sender writes last, in the period's inbox")
    webhook: str | None = Field(None, pattern=r"^https?://\S+$")

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("unknown time zone. Write it as in Africa/Casablanca") from None
        return name
