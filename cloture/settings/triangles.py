"""`[triangles]`."""

from __future__ import annotations

from datetime import date
from typing import Literal

from pydantic import Field

from cloture.core.names import look_up
from cloture.settings.base import Section, hand_down

MONTHS = {"year": 12, "quarter": 3, "month": 1}
MOST_ORIGINS = 600


class Shape(Section):
    """How one line's triangles are cut."""

    grain: Literal["year", "quarter", "month"] | None = Field(
        default=None, description="Years by default; a line given as triangles keeps its own grain"
    )
    origin: Literal["accident", "report", "underwriting"] = "accident"
    max_origins: int | None = Field(
        default=None, ge=2, le=MOST_ORIGINS, description="Older origins are grouped as `prior`"
    )
    history_starts: date | None = Field(default=None, description="The extract holds no payment made before this date")
    opening_balances: bool = Field(
        default=False, description="A claim's first transaction carries all that was paid before"
    )
    off_cycle: Literal["refuse", "interpolate"] = "refuse"


class TrianglesSettings(Shape):
    lines: dict[str, Shape] = Field(default_factory=dict)

    def model_post_init(self, _: object) -> None:
        hand_down(self, self.lines)

    def shape(self, line: str) -> Shape:
        """The section's settings, with those that the line states for itself."""
        own = look_up(line, self.lines, Shape())
        return Shape(**self.model_dump(exclude={"lines"}) | own.model_dump(exclude_unset=True))
