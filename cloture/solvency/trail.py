"""What a calculation leaves behind: the rules it read, its findings, and what it took as input."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from cloture.core.findings import Finding, Severity
from cloture.core.rules import Rule
from cloture.core.text import Text
from cloture.solvency.parameters import Rows, Table

T = TypeVar("T", bound=Table)
R = TypeVar("R")


@dataclass
class Trail:
    """`inputs` holds None for an input that was not given."""

    title: Text
    rules: dict[Rule, None] = field(default_factory=dict)
    findings: dict[Finding, None] = field(default_factory=dict)
    inputs: dict[str, float | None] = field(default_factory=dict)

    def use(self, table: T) -> T:
        self.rules.update(dict.fromkeys(table.rules))
        return table

    def row(self, groups: Mapping[str, Rows[R]], name: str | None) -> R | None:
        """The row of that name, from the table that has it."""
        for table in groups.values():
            if name is not None and name in table.rows:
                return self.use(table).rows[name]
        return None

    def known(self, groups: Mapping[str, Rows[R]], name: str | None) -> R:
        """A row that the pack's own checks guarantee."""
        row = self.row(groups, name)
        if row is None:
            raise KeyError(name)
        return row

    def note(self, code: str, message: Text, severity: Severity = "info", line: str | None = None) -> None:
        titled = Text("{regime}: {message}", "{regime} : {message}", regime=self.title, message=message)
        self.findings[Finding(f"solvency.{code}", titled, severity, line)] = None


@dataclass(frozen=True)
class Charge:
    """A risk's capital. `weights` share it between lines; without them it follows the net best estimates."""

    amount: float
    weights: Mapping[str, float] = field(default_factory=dict)
