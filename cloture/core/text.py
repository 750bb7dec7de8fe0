"""Sentences for people, in English and French."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from numbers import Real
from string import Formatter
from typing import Any, Literal

Language = Literal["en", "fr"]

_FRENCH_MARKS = str.maketrans({",": "\u202f", ".": ",", "%": "\u00a0%"})


class _Localiser(Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text):
            return value.render(self.language)
        written = format(value, format_spec)
        if self.language == "en":
            return written
        if isinstance(value, date) and not format_spec:
            return f"{value:%d/%m/%Y}"
        is_number = isinstance(value, Real) or (bool(format_spec) and not isinstance(value, str))
        return written.translate(_FRENCH_MARKS) if is_number else written


@dataclass(frozen=True, init=False)
class Text:
    """One sentence in both languages, with numbers and dates written as each language writes them.

    Pass variable parts by keyword, never through an f-string: users' text may hold braces.

    >>> Text("Factor {f:.2f}", "Facteur {f:.2f}", f=1.5).fr
    'Facteur 1,50'
    """

    en: str
    fr: str

    def __init__(self, en: str, fr: str, /, **values: Any) -> None:
        object.__setattr__(self, "en", _Localiser("en").format(en, **values) if values else en)
        object.__setattr__(self, "fr", _Localiser("fr").format(fr, **values) if values else fr)

    def render(self, language: Language) -> str:
        return self.fr if language == "fr" else self.en

    def __str__(self) -> str:
        return self.en


def as_text(words: Text | str) -> Text:
    """Words that read the same in both languages, such as a line's name."""
    return words if isinstance(words, Text) else Text(words, words)


def joined(parts: Sequence[Text | str], en: str = ", ", fr: str | None = None) -> Text:
    """The parts with a separator between them. French takes the English separator unless it is given its own."""
    texts = [as_text(part) for part in parts]
    return Text(en.join(text.en for text in texts), (fr or en).join(text.fr for text in texts))


def first_few(names: Iterable[str]) -> str:
    """Up to five names, and an ellipsis if there are more."""
    every = list(names)
    return ", ".join(every[:5]) + (", …" if len(every) > 5 else "")
