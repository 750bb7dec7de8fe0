"""The SQL that turns the text of one column into typed values. Users' text enters only as bound parameters."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from cloture.intake import limits
from cloture.intake.conventions import Conventions
from cloture.intake.headers import Bound
from cloture.intake.sheet import Sheet
from cloture.settings.extracts import FileSettings

_NOTHING = r"'', '-', '–', '—', 'null', 'NULL', '\N', '\n'"
_NOT_GIVEN = "'na', 'NA', 'n/a', 'N/A', 'nan', 'NaN', 'nat', 'nd', 'n.d.', '?', '.'"
# What Excel, databases and mainframes write for no date, as `date_words` leaves it.
_NO_DATE = "|".join(
    (
        "[-0]*",
        "9999-?12-?31|31-?12-?9999|12-31-9999|99999999|99-99-9999",
        "(1900|0001|1753)-?01-?01|0?[01]-0?[01]-(1900|0001|1753)",
        "1899-?12-?3[01]|3[01]-12-1899|12-3[01]-1899",
    )
)
_EXCEL_ERRORS = "'#N/A', '#REF!', '#VALUE!', '#VALEUR!', '#NAME?', '#NOM?', '#NOT_CALCULATED!'"
_PROVES_POINT = re.compile(r"-?[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})")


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
        self.bound, self.sheet, self.settings = bound, sheet, settings
        self.conventions, self.parameters = conventions, bind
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
        """Each test on a text costs half as much as its cast: none is made for a sign that the file lacks."""
        if self.is_label:
            return self._label()
        return self._quick_date() if self.kind == "date" else self._quick_number()

    def _may_hold(self, sign: str) -> bool:
        changed = self.bound.setting in self.settings.values
        return self.given and (sign not in self.sheet.lacks or changed or not self.in_file)

    def _quick_date(self) -> str:
        """Left to itself, a cast reads 31/05/24 as the year 31."""
        cell = self.t
        shape = f"{cell} LIKE '____-__-__'" if self._may_hold(" ") else f"strlen({cell}) = 10"
        earliest = "19" if self.required else "1900-01-02"
        iso = f"WHEN {cell} >= '{earliest}' AND {cell} < '22' AND {shape} THEN TRY_CAST({cell} AS DATE)"
        if (self.conventions or self.settings).date_order != "dmy":
            return f"CASE {iso} END"
        day_first = f"{cell} LIKE '__/__/20__' AND NOT ends_with({cell}, ' ')"
        return f"CASE WHEN {day_first} THEN try_strptime({cell}, '%d/%m/%Y')::DATE {iso} END"

    def _quick_number(self) -> str:
        """Left to itself, a cast reads 1_2 as 12, +-1 as -1, and 1.234 as a little over one."""
        cell, barred = self.t, ["_"] if self.kind == "money" else ["_", "+-"]
        mark = (self.conventions or self.settings).decimal if self.as_written else "."
        tests = []
        if mark == "," or (mark is None and self.conventions):
            barred.append(".")
        elif mark is None and self._may_hold(".") and not self._starts_with_points():
            tests.append(f"NOT regexp_matches({cell}, '^\\s*[-+]?[1-9]\\d?\\d?[.]\\d{{3}}\\s*$')")
        tests += [f"NOT contains({cell}, '{sign}')" for sign in barred if self._may_hold(sign)]
        number = f"replace({cell}, ',', '.')" if mark == "," else cell
        cast = f"TRY_CAST({number} AS {self.money if self.kind == 'money' else 'DOUBLE'})"
        plain = f"CASE WHEN {' AND '.join(tests)} THEN {cast} END" if tests else cast
        if not (self.conventions and self.as_written and self.kind == "money" and self._may_hold(" ")):
            return plain
        return f"coalesce(TRY_CAST(unspaced({cell}) AS {self.money}), {plain})"

    def _starts_with_points(self) -> bool:
        """Whether the column's first cells prove a decimal point."""
        at = self.bound.position
        return any(_PROVES_POINT.fullmatch(row[at]) for row in self.sheet.sample if at is not None and at < len(row))

    def _label(self) -> str:
        cell = f"trim({self.t})" if self._may_hold(" ") else self.t
        if self._may_hold("é"):
            cell = f"nfc_normalize({cell})"
        if "sheet" in self.sheet.facts:
            cell = rf"regexp_replace({cell}, '^(-?\d+[.]\d+)e0$', '\1')"
        if not self.given or (self.required and self.kind == "text"):
            return f"nullif({cell}, '')" if self._may_hold(" ") else cell  # the CSV reader leaves no empty text
        nothing = _NOTHING if self.required else f"{_NOTHING}, {_NOT_GIVEN}"
        return f"CASE WHEN strlen({cell}) > 4 OR {cell} NOT IN ({nothing}) THEN {cell} END"

    def words(self) -> str:
        """Null if the quick reading took the cell, or if the cell says that it is empty. A dash that means 0 is '-'."""
        if self.is_label or not self.given:
            return "NULL::VARCHAR"
        if self.conventions is None:
            return f"CASE WHEN {self.q} IS NULL THEN {self.t} END"
        nothing = _NOTHING if self.required else f"{_NOTHING}, {_NOT_GIVEN}, 'none'"
        tidied = f"date_words({self.t})" if self.kind == "date" else f"words({self.t})"
        if self.kind == "date" and not self.required:
            tidied = f"list_filter([{tidied}], lambda w: NOT regexp_full_match(w, '{_NO_DATE}'))[1]"
        dash = ""
        if self.kind == "money":
            nil = "'-'" if self.bound.column.dash_is_nil else "NULL"
            dash = f"WHEN is_dash({self.t}) THEN {nil}"
        return f"""CASE WHEN {self.q} IS NOT NULL OR {self.t} IS NULL THEN NULL {dash}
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
        if self.kind == "money" and self.conventions and self.conventions.huge:
            return f"list_filter([{value}], lambda amount: abs(amount) < {limits.AMOUNT})[1]"
        if self.kind == "integer":
            return f"TRY_CAST(list_filter([{value}], lambda number: number = trunc(number))[1] AS BIGINT)"
        return f"list_filter([{value}], lambda number: isfinite(number))[1]" if self.kind == "number" else value

    def _spelled(self) -> str:
        if self.kind == "date":
            return f"as_date({self.w})"
        if self.kind == "number":
            return f"TRY_CAST(number_text({self.w}) AS DOUBLE)"
        target = self.money if self.kind == "money" else "DOUBLE"
        nil = f"WHEN {self.w} = '-' THEN 0" if self.bound.column.dash_is_nil else ""
        return f"CASE {nil} WHEN NOT contains({self.w}, '%') THEN TRY_CAST(number_text({self.w}) AS {target}) END"

    def is_fault(self, *, complete: bool) -> str:
        """With `complete`, an empty cell in a required column is a fault; otherwise validation reports it."""
        if not self.given:
            return "false"
        empty = f"{self.v} IS NULL" if complete and self.required else "false"
        if self.is_label:
            return f"{empty} OR coalesce({self.t} IN ({_EXCEL_ERRORS}), false)" if self._may_hold("#") else empty
        return f"{empty} OR {self.v} IS NULL AND ({self.w} IS NOT NULL OR {self.q} IS NOT NULL)"
