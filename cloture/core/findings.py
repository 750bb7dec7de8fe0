"""What a close tells its reader beside the figures."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cloture.core.text import Text

Severity = Literal["error", "waived", "warning", "info"]
SEVERITIES: tuple[Severity, ...] = ("error", "waived", "warning", "info")


@dataclass(frozen=True)
class Finding:
    """A failed check, or a floor, cap or fallback that fired. An `error` refuses the run.

    `code` is a stable dotted name whose first part is the subject or extract: `reserving.tail_needed`.
    """

    code: str
    message: Text
    severity: Severity = "warning"
    line: str | None = None

    def to_row(self) -> dict[str, str | None]:
        return {
            "code": self.code,
            "severity": self.severity,
            "line": self.line,
            "message": self.message.en,
            "message_fr": self.message.fr,
        }

    @classmethod
    def from_row(cls, row: dict) -> Finding:
        return cls(row["code"], Text(row["message"], row["message_fr"]), row["severity"], row["line"])
