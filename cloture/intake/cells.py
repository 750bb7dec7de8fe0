"""The SQL that turns the text of one column into typed values. Users' text enters only as bound parameters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from cloture.intake.conventions import Conventions
from cloture.intake.headers import Bound
from cloture.intake.sheet import Sheet
from cloture.settings.extracts import FileSettings

_NOTHING = r"'', '-', '–', '—', 'null', 'NULL', '\N', '\n'"
_NOT_GIVEN = "'na', 'NA', 'n/a', 'N/A', 'nan', 'NaN', 'nat', 'nd', 'n.d.', '?', '.'"
_NO_DATE = "'0', '00000000', '00-00-0000', '0000-00-00', '9999-12-31', '99991231', '31-12-9999', '31129999'"
_EXCEL_ERRORS = "'#N/A', '#REF!', '#VALUE!', '#VALEUR!', '#NAME?', '#NOM?', '#NOT_CALCULATED!'"
_QUICK_MARK = {".": "quick_point", ",": "quick_comma", None: "quick_whole"}


class Parameters(dict[str, Any]):
    def bind(self, value: Any) -> str:
        self[name := f"p{len(self)}"] = value
        return f"${name}"

    def folded(self, texts: Sequence[str]) -> str:
        return f"list_transform({self.bind(list(texts))}, lambda text: folded(text))"


class CellSql:
    """Column `n` in four steps: its text `t`, a quick strict reading `q`, the words `w` that this left, the value `v`.

    With no `conventions` there is only the quick reading, of spellings that depend on none.
    """

    def __init__(
        self,
        n: int,
        bound: Bound,
        sheet: Sheet,
        settings: FileSettings,
        conventions: Conventions | None,
        bind: Parameters,
    ) -> None:
        self.bound, self.sheet, self.settings, self.conventions, self.parameters = (
            bound,
            sheet,
            settings,
            conventions,
            bind,
        )
        self.t, self.q, self.w, self.v = (f"{step}{n}" for step in "tqwv")
        self.kind, self.required = bound.column.kind, bound.column.required
        self.is_label = self.kind in ("text", "name")
        self.in_file = bound.position is not None
        self.given = self.in_file or bound.setting in settings.constants
        self.as_written = self.in_file and bound.position not in sheet.typed
        self.money = "DECIMAL(38, 6)" if conventions and conventions.huge else "DECIMAL(18, 6)"

    def text(self) -> str:
        bind = self.parameters.bind
        if not self.in_file:
            return f"{bind(self.settings.constants[self.bound.setting]) if self.given else 'NULL'}::VARCHAR"
        cell = f"c{self.bound.position}"
        if self.settings.missing:
            cell = f"CASE WHEN NOT list_contains({bind(list(self.settings.missing))}, trim({cell})) THEN {cell} END"
        if changes := self.settings.values.get(self.bound.setting):
            if self.kind == "name":
                place = f"list_position({self.parameters.folded(list(changes))}, folded({cell}))"
            else:
                place = f"list_position({bind(list(changes))}, trim(coalesce({cell}, '')))"
            cell = f"coalesce({bind(list(changes.values()))}[{place}], {cell})"
        return cell

    def quick(self) -> str:
        if self.is_label:
            return self._label()
        if self.kind == "date":
            day_first = (self.conventions or self.settings).date_order == "dmy"
            return f"{'quick_day_first' if day_first else 'quick_iso'}({self.t})"
        mark = (self.conventions or self.settings).decimal if self.as_written else "."
        cell = f"{_QUICK_MARK[mark] if mark or self.conventions else 'quick_sure'}({self.t})"
        if self.kind == "money":
            return f"TRY_CAST({cell} AS {self.money})"
        return f"CASE WHEN NOT contains({self.t}, '+-') THEN TRY_CAST({cell} AS DOUBLE) END"

    def _label(self) -> str:
        cell = f"trim({self.t})"
        if "sheet" in self.sheet.facts:
            cell = rf"regexp_replace({cell}, '^(-?\d+[.]\d+)e0$', '\1')"
        if self.required:
            return f"nullif({cell}, '')"
        return f"CASE WHEN {cell} NOT IN ({_NOTHING}, {_NOT_GIVEN}) THEN {cell} END"

    def words(self) -> str:
        """Null if the quick reading took the cell, or if the cell says that it is empty."""
        if self.is_label or not self.given:
            return "NULL::VARCHAR"
        if self.conventions is None:
            return f"CASE WHEN {self.q} IS NULL THEN {self.t} END"
        nothing = _NOTHING if self.required else f"{_NOTHING}, {_NOT_GIVEN}, 'none'"
        tidied = f"date_words({self.t})" if self.kind == "date" else f"words({self.t})"
        if self.kind == "date" and not self.required:
            tidied = f"list_filter([{tidied}], lambda w: w NOT IN ({_NO_DATE}))[1]"
        return f"""CASE WHEN {self.q} IS NOT NULL OR {self.t} IS NULL THEN NULL
            WHEN lower(trim({self.t})) NOT IN ({nothing}) THEN {tidied} END"""

    def value(self) -> str:
        if self.is_label:
            prefix = self.settings.id_prefix if self.bound.name.endswith("_id") else None
            return f"{self.parameters.bind(prefix)} || {self.q}" if prefix else self.q
        value = self.q
        if self.conventions and self.given:
            value = f"CASE WHEN {self.w} IS NULL THEN {self.q} ELSE {self._spelled()} END"
        if (factor := self.settings.scale.get(self.bound.setting)) is not None:
            times = self.parameters.bind(str(factor))
            exact = f"TRY(({value}::DECIMAL(38, 6) * {times}::DECIMAL(19, 9))::{self.money})"
            value = exact if self.kind == "money" else f"{value} * {times}::DOUBLE"
        if self.kind == "integer":
            return f"TRY_CAST(list_filter([{value}], lambda number: number = trunc(number))[1] AS BIGINT)"
        return f"list_filter([{value}], lambda number: isfinite(number))[1]" if self.kind == "number" else value

    def _spelled(self) -> str:
        if self.kind == "date":
            return f"as_date({self.w})"
        if self.kind == "number":
            return f"TRY_CAST(number_text({self.w}) AS DOUBLE)"
        target = self.money if self.kind == "money" else "DOUBLE"
        return f"CASE WHEN NOT contains({self.w}, '%') THEN TRY_CAST(number_text({self.w}) AS {target}) END"

    def is_fault(self, *, complete: bool) -> str:
        """With `complete`, an empty cell in a required column is a fault; otherwise validation reports it."""
        if not self.given:
            return "false"
        empty = f"{self.v} IS NULL" if complete and self.required else "false"
        if self.is_label:
            return f"{empty} OR coalesce(starts_with({self.t}, '#') AND {self.t} IN ({_EXCEL_ERRORS}), false)"
        return f"{empty} OR {self.v} IS NULL AND ({self.w} IS NOT NULL OR {self.q} IS NOT NULL)"
