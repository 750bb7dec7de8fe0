"""The figures, tables and findings of one line, as they are gathered."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import fsum, isnan
from typing import Any

import pandas as pd

from cloture.core.errors import NotApplicableError
from cloture.core.findings import Finding
from cloture.core.results import Figure, Result
from cloture.core.rules import Rule
from cloture.core.text import Text, joined
from cloture.reserving.wording import note, warning


@dataclass
class Sheet:
    line: str | None
    figures: list[Figure] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    _left_out: dict[tuple[Text, bool], list[Text]] = field(default_factory=dict)

    def put(self, key: str, value: float, segment: str | None = None) -> None:
        self.figures.append(Figure(key, float(value) + 0.0, self.line, segment))

    def by_origin(self, key: str, origins: Sequence[str], values: Iterable[float], total: float | None = None) -> None:
        """Unknown values are left out. The total is their sum unless it is given, and is left out with them."""
        amounts = list(values)
        for origin, value in zip(origins, amounts, strict=True):
            if not isnan(value):
                self.put(key, value, origin)
        if not isnan(total := fsum(amounts) if total is None else total):
            self.put(key, total)

    def table(self, name: str, **columns: Any) -> None:
        frame = pd.DataFrame(columns)
        frame.insert(0, "line", pd.Series(self.line, frame.index, "str"))
        self.tables[name] = pd.concat([self.tables[name], frame], ignore_index=True) if name in self.tables else frame

    def tell(self, findings: Iterable[Finding], about: Text | None = None) -> None:
        for finding in findings:
            words = Text("{a}: {m}", "{a} : {m}", a=about, m=finding.message) if about else finding.message
            self.findings.append(replace(finding, message=words, line=self.line))

    @contextmanager
    def trying(self, what: Text, expected: bool = False) -> Iterator[None]:
        """A method that cannot apply says why, and the close goes on. It is a warning if the method is `expected`."""
        try:
            yield
        except NotApplicableError as error:
            self._left_out.setdefault((error.text, expected), []).append(what)

    def result(self) -> Result:
        for (why, expected), names in self._left_out.items():
            what = joined(names)
            words = ("not_applicable", "Left out: {what}. {why}", "Non calculé : {what}. {why}")
            self.tell([(warning if expected else note)(*words, what=what, why=why)])
        return Result(self.figures, self.tables, list(dict.fromkeys(self.findings)), self.rules)
