"""The description of an extract: the one place where its columns are stated."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cloture.core.text import Text

Kind = Literal["text", "name", "money", "number", "integer", "date"]


@dataclass(frozen=True)
class Column:
    """A column and how it is typed in the snapshot.

    `text` is kept as it is, trimmed (identifiers). `name` is a label whose case, spacing and accents do not matter
    (lines, relations). `money` is an exact decimal. `number` is a float, and reads `3,5 %` as 0.035.
    An optional column that the file lacks is all null. `aliases` are other headers, the French ones among them.
    The value of a `personal` column is never shown in a message, a log or a report. With `dash_is_nil`, a dash is 0,
    as Excel's accounting format writes it; otherwise it is an empty cell.
    """

    name: str
    kind: Kind
    required: bool = True
    aliases: tuple[str, ...] = ()
    personal: bool = False
    dash_is_nil: bool = False


@dataclass(frozen=True)
class Extract:
    """A kind of file in the inbox. Its snapshot has these columns, then `_file` and `_row` for messages.

    `key` names the columns that identify a record; two rows with the same key are refused.
    """

    name: str
    title: Text
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
