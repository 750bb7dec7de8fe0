"""A user's file with its settings, and how to say what is wrong with it."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cloture.core.errors import DataError
from cloture.core.findings import Finding, Severity
from cloture.core.text import Text
from cloture.settings.extracts import FileSettings

_FLAGS = ("age_unit", "decimal", "delimiter", "encoding", "sheet")
_SHOWN_CHARACTERS = 60


class UnreadableError(DataError):
    """A file that cannot be read at all. The close turns it into a finding and goes on with the other files."""

    def __init__(self, message: Text | str, code: str = "intake.unreadable_file") -> None:
        super().__init__(message)
        self.code = code

    @property
    def finding(self) -> Finding:
        return Finding(self.code, self.text, "error")


@dataclass(frozen=True)
class Upload:
    """`name` is what the user calls the file. Its settings come from a `section` of closing.toml, or from `flags`."""

    path: Path
    name: str
    settings: FileSettings = field(default_factory=FileSettings)
    section: str | None = None
    flags: bool = False

    def cure(self, setting: str, *choices: str) -> Text:
        """The sentence that tells where to give one of `choices`, written as TOML, for a setting."""
        if self.section:
            written = [f"{setting} = {choice}" for choice in choices]
            en, fr = "Set {en} under [{at}] in closing.toml.", "Indiquez {fr} sous [{at}] dans closing.toml."
        elif self.flags and setting in _FLAGS:
            written = [f"--{setting.replace('_', '-')} {choice}" for choice in choices]
            en, fr = "Pass {en}.", "Passez {fr}."
        else:
            return Text(
                "Save it as CSV in UTF-8, with the documented headers, numbers as 1234.5 and dates as 2025-12-31.",
                "Enregistrez-le en CSV UTF-8, avec les en-têtes documentés, des nombres comme 1234.5 et des dates "
                "comme 2025-12-31.",
            )
        return Text(en, fr, en=" or ".join(written), fr=" ou ".join(written), at=self.section)

    def say(self, en: str, fr: str, /, row: int | None = None, **values: Any) -> Text:
        """A message that starts with the file's name, and the row if there is one."""
        if row is None:
            return Text("{file}: " + en, "{file} : " + fr, file=self.name, **values)
        return Text("{file}, row {row}: " + en, "{file}, ligne {row} : " + fr, file=self.name, row=row, **values)

    def finding(self, code: str, severity: Severity, en: str, fr: str, /, **values: Any) -> Finding:
        return Finding(f"intake.{code}", self.say(en, fr, **values), severity)

    def refusal(self, code: str, en: str, fr: str, /, **values: Any) -> UnreadableError:
        return UnreadableError(self.say(en, fr, **values), f"intake.{code}")

    def too_large(self, en: str, fr: str, limit: int, row: int | None = None) -> UnreadableError:
        """`en` and `fr` name what was counted."""
        return self.refusal(
            "too_large",
            "it passes the limit of {limit:,} {what}. Check that this is the right file, then split or trim it.",
            "la limite de {limit:,} {what} est dépassée. Vérifiez que c'est le bon fichier, puis scindez-le ou "
            "allégez-le.",
            row=row,
            limit=limit,
            what=Text(en, fr),
        )


def shown(value: object) -> str:
    """A user's text as it may stand in a message: short, and on one line."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[: _SHOWN_CHARACTERS + 1])
    return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…"
