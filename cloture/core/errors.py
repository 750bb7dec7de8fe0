"""Errors that a user can act on. Each names the place and the cure, and carries its exit status."""

from __future__ import annotations

from typing import ClassVar

from cloture.core.text import Text, as_text


class ClotureError(Exception):
    """Shown as a message, never as a traceback."""

    exit_status: ClassVar[int] = 1

    def __init__(self, message: Text | str) -> None:
        super().__init__(message)
        self.text = as_text(message)

    def __str__(self) -> str:
        return self.text.en


class SettingsError(ClotureError, ValueError):
    """Wrong usage, a wrong setting, or a parameter outside its domain."""

    exit_status = 2


class DataError(ClotureError, ValueError):
    """The data cannot give a figure that could be signed."""

    exit_status = 3


class NotApplicableError(DataError):
    """A method cannot apply to these data. The close goes on with a finding, unless it relies on that method."""


class BusyError(ClotureError):
    """Another run holds the workspace, or the period is signed off."""

    exit_status = 4
