"""`[extracts]`: where each extract's files are, and how they are laid out."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import PurePosixPath, PureWindowsPath
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from cloture.core.period import Period
from cloture.intake.extracts import EXTRACTS
from cloture.intake.extracts.claims import CLAIM_HISTORY, TRIANGLE_CELLS
from cloture.intake.spec import Extract
from cloture.settings.base import Section, Words, as_list


def _as_cell(value: Any) -> Any:
    """TOML's numbers and dates, as a file would hold them."""
    return str(value) if isinstance(value, int | float | date) and not isinstance(value, bool) else value


Cell = Annotated[str, BeforeValidator(_as_cell)]
Cells = Annotated[tuple[Cell, ...], BeforeValidator(as_list)]


class FileSettings(Section):
    """How to read the files that `file` matches. What is left out is detected, or refused if it is ambiguous."""

    file: Words | None = Field(default=None, description="A name or pattern in inbox/<period>/; may hold {period}")
    sheet: Words | None = None
    encoding: Words | None = None
    delimiter: str | None = Field(default=None, min_length=1, max_length=1)
    header_row: int | None = Field(default=None, ge=1, le=10_000)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    two_digit_years_until: int | None = Field(default=None, ge=1999, le=2199)
    missing: Cells = Field(default=(), description="Further ways to write an empty cell")

    columns: dict[str, Cell] = Field(default={}, description="The file's header for each of our columns")
    constants: dict[str, Cell] = Field(default={}, description="The value of a column that the file lacks")
    values: dict[str, dict[str, Cell]] = Field(default={}, description="By column, what to read in place of each value")
    only: dict[str, Cells] = Field(default={}, description="By header, the values of the rows to keep")
    scale: dict[str, Decimal] = Field(default={}, description="By column, a multiplier")
    id_prefix: Words | None = Field(default=None, description="Put before every identifier")
    row_ids: bool = Field(default=False, description="Identify records by file name and row number")

    layout: Literal["rows", "snapshots", "yearly"] = "rows"
    incremental: bool | None = None
    age_unit: Literal["months", "quarters", "years"] | None = None
    movements_since: Words | None = Field(default=None, description="The first of the monthly deliveries")

    @field_validator("file")
    @classmethod
    def _relative(cls, file: str | None) -> str | None:
        if file and (PureWindowsPath(file).anchor or PurePosixPath(file).is_absolute()):
            raise ValueError("give the file's name within inbox/<period>/, not a full path")
        return file and file.replace("\\", "/")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError):
            raise ValueError("unknown encoding; use one such as utf-8, cp1252, cp1256 or cp850") from None
        return encoding

    @field_validator("delimiter", mode="before")
    @classmethod
    def _sign(cls, delimiter: Any) -> Any:
        if delimiter in ("tab", "\\t"):
            return "\t"
        if isinstance(delimiter, str) and not re.fullmatch(r"[\t!#-&*,/:;@^|~]", delimiter):
            raise ValueError('give one sign, such as "," ";" "|" or "tab"')
        return delimiter

    @field_validator("scale")
    @classmethod
    def _usable_scale(cls, scale: dict[str, Decimal]) -> dict[str, Decimal]:
        for column, factor in scale.items():
            if not 0 < abs(factor) <= 10**9 or factor != round(factor, 9):
                raise ValueError(
                    f"the multiplier of {column} must be other than 0, within 1e9, with 9 decimals at most"
                )
        return scale

    @field_validator("movements_since")
    @classmethod
    def _month(cls, month: str | None) -> str | None:
        return month and str(Period.parse(month))

    @model_validator(mode="after")
    def _consistent(self) -> FileSettings:
        if both := sorted(self.columns.keys() & self.constants.keys()):
            raise ValueError(f"{both[0]} is in both columns and constants. Keep one")
        if self.movements_since and (self.row_ids or self.layout == "yearly"):
            raise ValueError('movements_since cannot go with row_ids or layout = "yearly". Remove one')
        if self.movements_since and ".." in PurePosixPath(self.file or "").parts:
            raise ValueError("with movements_since, file must lie within each month's folder. Remove '..'")
        return self


_UNSET = (FileSettings(),)


def file_columns(name: str, settings: FileSettings) -> Extract:
    """The columns that a file of this extract and layout may hold."""
    if name == "triangles":
        return TRIANGLE_CELLS
    return EXTRACTS[name] if settings.layout == "rows" else CLAIM_HISTORY


class ExtractsSettings(Section):
    """By extract, one table or an array of tables."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[tuple[FileSettings, ...], BeforeValidator(as_list), Field(min_length=1)]]

    def of(self, name: str) -> tuple[FileSettings, ...]:
        return self.__pydantic_extra__.get(name) or _UNSET

    @model_validator(mode="before")
    @classmethod
    def _known_extracts(cls, given: Any) -> Any:
        for name in given if isinstance(given, Mapping) else ():
            if name not in EXTRACTS:
                raise ValueError(f"there is no extract '{name}'. Use one of: {', '.join(EXTRACTS)}")
        return given

    @model_validator(mode="after")
    def _fit_their_extracts(self) -> ExtractsSettings:
        for name, entries in self.__pydantic_extra__.items():
            if len({entry.layout for entry in entries}) > 1:
                raise ValueError(f"the tables of {name} have different layouts. Give them the same")
            for entry in entries:
                _check_layout(name, entry)
                _check_columns(name, entry)
        return self


def _check_layout(name: str, entry: FileSettings) -> None:
    misplaced = {
        "layout": entry.layout != "rows" and name != "claims",
        "incremental": entry.incremental is not None and name != "triangles" and entry.layout == "rows",
        "age_unit": entry.age_unit is not None and name != "triangles",
        "movements_since": entry.movements_since and name not in ("claims", "transactions", "policies"),
        "row_ids": entry.row_ids
        and (entry.layout == "snapshots" or not file_columns(name, entry).columns[0].name.endswith("_id")),
    }
    for setting, wrong in misplaced.items():
        if wrong:
            raise ValueError(f"{name}.{setting} does not apply to this extract and layout. Remove it")


def _check_columns(name: str, entry: FileSettings) -> None:
    kinds = {column.name: column.kind for column in file_columns(name, entry).columns}
    for setting in ("columns", "constants", "values", "scale"):
        allowed = [column for column, kind in kinds.items() if setting != "scale" or kind in ("money", "number")]
        for column in getattr(entry, setting):
            if column not in allowed:
                raise ValueError(f"{name}.{setting} cannot name '{column}'. Use one of: {', '.join(allowed)}")
