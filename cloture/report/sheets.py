"""Writing to Excel. Each value goes through a typed call, so that text never becomes a formula or a link."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
import xlsxwriter

from cloture.report.formats import Style, is_blank

NUMBER_FORMATS = {"money": "#,##0.00", "count": "#,##0", "ratio": "0.00%", "factor": "0.0000", "years": "0.00"}

_NAVY = "#16365C"
_WIDEST = 90  # letters in a column: longer text wraps
_LONGEST_NAME = 31
_LONGEST_TEXT = 32_000
_NUMBERS = (int, float, Decimal, np.integer, np.floating)


class Book:
    """A workbook in the report's colours. Use it as a context manager."""

    def __init__(self, file: BinaryIO, style: Style) -> None:
        self.style = style
        self._book = xlsxwriter.Workbook(file, {"in_memory": True, "remove_timezone": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}
        self._names = {"history"}  # Excel keeps this name for itself.
        self._date = self.format(num_format="dd/mm/yyyy" if style.language == "fr" else "yyyy-mm-dd", align="left")

    def __enter__(self) -> Book:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()

    def format(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self._book.add_format(properties)
        return self._formats[key]

    def title(self, size: int = 12) -> Any:
        return self.format(bold=True, font_color=_NAVY, font_size=size)

    def header(self, align: str = "left", indent: int = 0) -> Any:
        """An indent keeps a heading on the right clear of the filter's button."""
        return self.format(bold=True, font_color="#FFFFFF", bg_color=_NAVY, align=align, indent=indent)

    def sheet(self, wanted: str) -> Any:
        """A new sheet, with the nearest name that Excel accepts and that is still free."""
        plain = re.sub(r"[\[\]:*?/\\'\x00-\x1f\U00010000-\U0010ffff]", "_", wanted).strip() or "_"
        name, copy = plain[:_LONGEST_NAME], 1
        while name.lower() in self._names:
            copy += 1
            name = f"{plain[: _LONGEST_NAME - len(str(copy)) - 3]} ({copy})"
        self._names.add(name.lower())
        sheet = self._book.add_worksheet(name)
        sheet.set_paper(9)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet

    def put(self, sheet: Any, row: int, column: int, value: Any, format: Any = None) -> None:
        if type(value) is float and math.isfinite(value):
            sheet.write_number(row, column, value, format)
        elif type(value) is str and not value.startswith("<r>"):
            sheet.write_string(row, column, value[:_LONGEST_TEXT], format)
        elif is_blank(value):
            return
        elif isinstance(value, bool | np.bool_):
            sheet.write_boolean(row, column, bool(value))
        elif (
            isinstance(value, _NUMBERS) and math.isfinite(value) and not (isinstance(value, int) and abs(value) >= 1e15)
        ):
            sheet.write_number(row, column, float(value), format)
        elif isinstance(value, date) and value.year >= 1900:
            sheet.write_datetime(row, column, value.date() if isinstance(value, datetime) else value, self._date)
        elif (text := self.style.say(value)[:_LONGEST_TEXT]).startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy such a string into the file as XML.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            sheet.write_string(row, column, text, format)

    def table(self, name: str, frame: pd.DataFrame, heads: Sequence[str] = (), **formats: Sequence[str]) -> Any:
        """A sheet with a frozen, filtered header. `formats` gives a column a number format for each row."""
        sheet, lines = self.sheet(name), dict[int, int]()
        for column, (field, head) in enumerate(zip(frame.columns, heads or frame.columns, strict=True)):
            values = frame[field].tolist()
            usual = _number_format(str(field), values)
            self.put(sheet, 0, column, str(head), self.header("right", 2) if usual else self.header())
            width = 12 if usual else max((len(str(value)) for value in values[:200]), default=0)
            sheet.set_column(column, column, min(max(width + 2, len(str(head)) + 4, 18 * ("#" in usual)), _WIDEST))
            each = formats.get(field) or [usual] * len(values)
            words = self.format(text_wrap=True) if width > _WIDEST else None
            made = {pattern: self.format(num_format=pattern) if pattern else words for pattern in dict.fromkeys(each)}
            for row, (value, pattern) in enumerate(zip(values, each, strict=True), 1):
                self.put(sheet, row, column, value, made[pattern])
                if words and (count := len(str(value)) // (_WIDEST - 10) + 1) > lines.get(row, 1):
                    lines[row] = count
        for row, count in lines.items():
            sheet.set_row(row, min(15 * count, 400))  # LibreOffice does not fit a row to wrapped text.
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(frame), max(len(frame.columns) - 1, 0))
        return sheet


def in_language(frame: pd.DataFrame, style: Style) -> pd.DataFrame:
    """Where a table has `label` and `label_fr`, one column `label` in the reader's language."""
    pairs = [name for name in frame.columns if f"{name}_fr" in frame]
    chosen = frame.assign(**{name: frame[f"{name}_fr"] for name in pairs}) if style.language == "fr" else frame
    return chosen.drop(columns=[f"{name}_fr" for name in pairs])


def _number_format(name: str, values: Sequence[Any]) -> str:
    """Tables carry no units, so the format follows the size of the numbers. Empty for a column that has none."""
    numeric = {kind for kind in set(map(type, values)) if issubclass(kind, _NUMBERS) and kind is not bool}
    sizes = [abs(float(value)) for value in values if type(value) in numeric and math.isfinite(value)]
    if not sizes:
        return ""
    if name in ("debit", "credit"):
        return NUMBER_FORMATS["money"]
    if all(size.is_integer() for size in sizes):
        return "0" if max(sizes) < 10_000 else NUMBER_FORMATS["count"]
    return NUMBER_FORMATS["money"] if max(sizes) >= 100 else "0.0000" if max(sizes) >= 0.1 else "0.000000"
