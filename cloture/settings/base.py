"""What all sections of closing.toml share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, field_validator

from cloture.core.names import fold

Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Month = Annotated[str, StringConstraints(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
Amount = Annotated[float, Field(ge=0)]
Positive = Annotated[float, Field(gt=0)]


class Section(BaseModel):
    """A table of closing.toml. An unknown setting is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("lines", "reinsurers", check_fields=False)
    @classmethod
    def _each_name_once(cls, named: Any) -> Any:
        if isinstance(named, dict) and len(set(map(fold, named))) < len(named):
            raise ValueError("one is named twice, in two spellings. Keep one")
        return named


class Signed(Section):
    """A judgement or a waiver. The ledger and the report list each one."""

    author: Words
    reason: Words


def hand_down(section: Section, lines: dict[str, Any]) -> None:
    """Give each line's table the section's value for what it leaves unsaid.

    Otherwise a line that states a default looks like one that inherits, to fingerprints, `diff` and the report.
    """
    for name, own in lines.items():
        shared = {field: value for field, value in section if field in type(own).model_fields}
        stated = {field: getattr(own, field) for field in own.model_fields_set}
        lines[name] = own.model_construct(own.model_fields_set, **shared | stated)


def as_list(value: Any) -> Any:
    """One value may stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def place_of(problem: Mapping[str, Any]) -> str:
    """Where in a TOML file pydantic found a problem, as in `reinsurance.layers[2].limit`."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"]).lstrip(".")


def value_given(problem: Mapping[str, Any]) -> str:
    """The offending value as a remark in brackets; nothing for a whole table or list."""
    return "" if isinstance(problem["input"], dict | list) else f" (it is {problem['input']!r})"
