"""The statutory reserving regimes: those shipped in data/rules, and a workspace's own."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Literal

from pydantic import Field, TypeAdapter, ValidationError

from cloture.core.errors import SettingsError
from cloture.core.names import currency_code, fold, same_name
from cloture.core.rules import Rule, Status
from cloture.packs.toml import read_toml
from cloture.reserving.statutory import Regime
from cloture.resources import resource
from cloture.settings.base import Section, Words


class _Entry(Section):
    name: Words
    source: Words
    status: Status
    effective: date | None = None
    currencies: tuple[str, ...] = ()
    methods: tuple[Literal["average_cost", "payment_pattern"], ...]
    late_average: Literal["volume", "simple"]
    cost_years: int = Field(ge=1)
    loading: float = Field(ge=0, le=1)
    open_share: float = Field(0.3, ge=0, le=1)
    pattern_years: int = Field(10, ge=1)


def regime_in_force(name: str | None, currency: str, day: date, own: Mapping[str, bytes]) -> tuple[Regime, Rule] | None:
    """The named regime, or else the currency's, as it stands on `day`. `own` holds the workspace's files by name."""
    regimes: dict[str, list[_Entry]] = {}
    for file, content in {"reserving.toml": resource("data", "rules", "reserving.toml").read_bytes(), **own}.items():
        for key, entries in _parse(file, content).items():
            regimes.setdefault(fold(key), []).extend(entries)
    if name is None:
        usual = [
            k
            for k, es in regimes.items()
            if any(same_name(c, currency_code(currency)) for e in es for c in e.currencies)
        ]
        name = usual[-1] if usual else "none"
    if same_name(name, "none"):
        return None
    in_force = [entry for entry in regimes.get(fold(name), []) if (entry.effective or date.min) <= day]
    if not in_force:
        raise SettingsError(
            f"closing.toml, reserving.regime: no regime '{name}' is in force on {day}. "
            f"Use one of: {', '.join(regimes)}, none."
        )
    entry = max(reversed(in_force), key=lambda entry: entry.effective or date.min)
    regime = Regime(**entry.model_dump(include=set(Regime.__dataclass_fields__)))
    return regime, Rule(
        entry.name, entry.source, entry.status, (entry.effective and entry.effective.isoformat()) or None
    )


def _parse(file: str, content: bytes) -> dict[str, list[_Entry]]:
    try:
        return TypeAdapter(dict[str, list[_Entry]]).validate_python(read_toml(file, content))
    except ValidationError as error:
        problem = error.errors()[0]
        raise SettingsError(f"{file}, {'.'.join(map(str, problem['loc']))}: {problem['msg']}. Mend it.") from None
