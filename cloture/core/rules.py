"""The provenance of a legal parameter."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Status = Literal["legal_text", "secondary", "study", "house", "unverified"]


@dataclass(frozen=True)
class Rule:
    """A dated rule that a calculation used. The report lists each one, and flags the unverified.

    `status`: read in the legal text, in a secondary source, in a study, a house choice, or recalled with no source.
    `effective` is the ISO date from which it applies, where one is known.
    """

    name: str
    source: str
    status: Status
    effective: str | None = None
