"""The whole of closing.toml, and messages for what is wrong in it."""

from __future__ import annotations

import difflib
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel, ValidationError, model_validator

from cloture.core.errors import SettingsError
from cloture.settings.annuities import AnnuitiesSettings
from cloture.settings.base import Section, Signed, place_of, value_given
from cloture.settings.company import Company, Running
from cloture.settings.extracts import ExtractsSettings
from cloture.settings.life import LifeSettings
from cloture.settings.ranges import RangesSettings
from cloture.settings.reinsurance import ReinsuranceSettings
from cloture.settings.reserving import ReservingSettings
from cloture.settings.schedule import ScheduleSettings
from cloture.settings.solvency import SolvencySettings
from cloture.settings.triangles import TrianglesSettings
from cloture.settings.validation import ValidationSettings
from cloture.settings.valuation import ValuationSettings


class Settings(Section):
    company: Company
    close: Running
    extracts: ExtractsSettings
    triangles: TrianglesSettings
    validation: ValidationSettings
    reserving: ReservingSettings
    ranges: RangesSettings
    valuation: ValuationSettings
    annuities: AnnuitiesSettings
    reinsurance: ReinsuranceSettings
    life: LifeSettings
    solvency: SolvencySettings
    schedule: ScheduleSettings

    @model_validator(mode="before")
    @classmethod
    def _absent_sections_take_defaults(cls, given: Mapping[str, Any]) -> dict[str, Any]:
        return {name: {} for name in cls.model_fields} | dict(given)


def parse_settings(content: bytes | str, file: str = "closing.toml") -> Settings:
    """Settings from the content of a closing.toml, as any editor saves it. Errors name the `file`."""
    try:
        return Settings.model_validate(tomllib.loads(content if isinstance(content, str) else _decode(content, file)))
    except tomllib.TOMLDecodeError as error:
        raise SettingsError(f"{file} is not valid TOML: {error}. Mend that line.") from None
    except ValidationError as error:
        problems = "".join(f"\n  {_describe(problem)}" for problem in error.errors())
        raise SettingsError(f"{file} has settings to mend:{problems}") from None


def signed_entries(node: Any, place: str = "") -> Iterator[dict[str, Any]]:
    """Every judgement and waiver under `node`, each with its place in the file."""
    if isinstance(node, Signed):
        yield {"setting": place, **node.model_dump(mode="json", exclude_none=True)}
    elif isinstance(node, BaseModel | Mapping):
        for name, child in dict(node).items():
            yield from signed_entries(child, f"{place}.{name}".lstrip("."))
    elif isinstance(node, list | tuple):
        for number, child in enumerate(node, 1):
            yield from signed_entries(child, f"{place}[{number}]")


def _decode(content: bytes, file: str) -> str:
    try:
        return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise SettingsError(f"{file}, line {line}, is not UTF-8. Save the file again as UTF-8.") from None


def _describe(problem: Mapping[str, Any]) -> str:
    place = place_of(problem)
    if problem["type"] == "extra_forbidden":
        near = difflib.get_close_matches(str(problem["loc"][-1]), _setting_names() - {problem["loc"][-1]}, 1, 0.75)
        return f"{place}: unknown setting. " + (f"Did you mean '{near[0]}'?" if near else "Remove it, or move it.")
    if problem["type"] == "missing":
        return f"{place}: this setting is required. Add it."
    return f"{place}: {problem['msg'].removeprefix('Value error, ')}{value_given(problem)}"


def _setting_names(section: type[BaseModel] = Section) -> set[str]:
    return set(section.model_fields).union(*(_setting_names(child) for child in section.__subclasses__()))
