"""Dated rules of workers' compensation: each kind, its formula, and the choice of one by date."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, ClassVar, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from cloture.core.arrays import Floats, sliced
from cloture.core.errors import SettingsError
from cloture.core.rules import Rule, Status
from cloture.core.text import Text


def _rising_from_zero(bands: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if not bands or bands[0][0] != 0 or any(a[0] >= b[0] for a, b in pairwise(bands)) or min(w for _, w in bands) < 0:
        raise ValueError("give [threshold, weight] pairs whose thresholds rise from 0, with no negative weight")
    return bands


Bands = Annotated[tuple[tuple[float, float], ...], AfterValidator(_rising_from_zero)]
Share = Annotated[float, Field(gt=0, le=1)]
Amount = Annotated[float, Field(ge=0)]
Age = Annotated[int, Field(ge=0, le=130)]


class Dated(BaseModel):
    """A rule in force from `effective` (from the beginning, if None), and known to hold until `confirmed_until`."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
    kind: ClassVar[str]
    title: ClassVar[Text]

    effective: date | None = None
    confirmed_until: date | None = None
    source: str = Field(min_length=1)
    status: Status = "house"

    @property
    def rule(self) -> Rule:
        effective = str(self.effective) if self.effective else None
        return Rule(f"Annuities: {self.title}", self.source, self.status, effective)


class Basis(Dated):
    kind, title = "basis", Text("statutory basis", "bases réglementaires")
    table: str
    rate: float = Field(gt=-0.1, lt=0.5)
    loading: float = Field(ge=0, lt=1)


class Salary(Dated):
    kind, title = "salary", Text("salary bands", "tranches de salaire")
    minimum: Amount
    bands: Bands

    def reduced(self, salary: ArrayLike) -> Floats:
        return sliced(np.maximum(salary, self.minimum), self.bands)


class Disability(Dated):
    kind, title = "disability", Text("reduced disability rate", "taux d'incapacité réduit")
    bands: Bands

    def reduced(self, disability: ArrayLike) -> Floats:
        return sliced(disability, self.bands)


class LumpSum(Dated):
    kind, title = "lump_sum", Text("lump sum for a slight disability", "rachat des faibles incapacités")
    below: float = Field(ge=0, le=1)


class Allowance(Dated):
    kind, title = "allowance", Text("daily allowance", "indemnité journalière")
    days_a_year: int = Field(gt=0)
    bands: Bands

    def paid(self, salary: ArrayLike, days: ArrayLike) -> Floats:
        """For `days` off work, on a yearly `salary`."""
        return np.asarray(salary, float) / self.days_a_year * sliced(days, self.bands)


class Opening(Dated):
    kind, title = "opening", Text("opening reserve", "réserve d'ouverture")
    simple: Amount
    slight_disability: Amount


class Spouse(Dated):
    kind, title = "spouse", Text("spouse's share", "part du conjoint")
    share: Share
    later_share: Share
    step_age: Age = 60


class Remarriage(Dated):
    kind, title = "remarriage", Text("lump sum on remarriage", "indemnité de remariage")
    years: Amount


class Orphans(Dated):
    kind, title = "orphans", Text("orphans' shares", "parts des orphelins")
    shares: tuple[Share, ...] = Field(min_length=1)
    further: Amount
    full_orphan: Share
    end_age: Age
    apprentice_end_age: Age
    education_end_age: Age

    def together(self, count: ArrayLike) -> Floats:
        """The share of `count` orphans who have one parent left."""
        listed = np.minimum(count, len(self.shares))
        return np.array([0.0, *self.shares])[listed] + self.further * (np.asarray(count) - listed)


class Ascendants(Dated):
    kind, title = "ascendants", Text("ascendants' shares", "parts des ascendants")
    share: Share
    cap: Share = 1.0


class Family(Dated):
    kind, title = "family", Text("family cap", "plafond familial")
    cap: Share


KINDS = {kind.kind: kind for kind in Dated.__subclasses__()}
Kind = TypeVar("Kind", bound=Dated)


@dataclass(frozen=True)
class Rulebook:
    """The versions of each kind of rule, oldest first."""

    versions: Mapping[str, tuple[Dated, ...]]

    def of(self, kind: type[Kind]) -> tuple[Kind, ...]:
        return cast(tuple[Kind, ...], self.versions.get(kind.kind, ()))

    def position(self, kind: type[Dated], days: Any) -> NDArray[np.intp]:
        """For each day, the place in `of(kind)` of the version in force, or −1."""
        starts = np.array([version.effective or date.min for version in self.of(kind)], "datetime64[D]")
        return np.searchsorted(starts, np.asarray(days, "datetime64[D]"), side="right") - 1

    def find(self, kind: type[Kind], day: date) -> Kind | None:
        position = int(self.position(kind, day))
        return self.of(kind)[position] if position >= 0 else None

    def on(self, kind: type[Kind], day: date) -> Kind:
        found = self.find(kind, day)
        if found is None:
            raise SettingsError(
                f"No rule gives the {kind.title} on {day}. Add a [[{kind.kind}]] to a file in rules/annuities/."
            )
        return found
