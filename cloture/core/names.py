"""Labels whose case, spacing and accents do not matter: lines, relations, headers."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping
from typing import TypeVar

from cloture.core.errors import SettingsError

T = TypeVar("T")


def fold(name: str) -> str:
    """'Responsabilité  Civile' and 'responsabilite_civile' fold to the same text. Other signs count: '<3t', '>3t'."""
    letters = (c for c in unicodedata.normalize("NFKD", name.casefold()) if unicodedata.category(c) not in ("Mn", "Cf"))
    return "".join(c for c in letters if not c.isspace() and c not in "_-.'’")


def same_name(one: str, other: str) -> bool:
    return fold(one) == fold(other)


def look_up(name: str, entries: Mapping[str, T], default: T) -> T:
    """The entry under this name, however it is spelt."""
    return next((entry for key, entry in entries.items() if same_name(key, name)), default)


def match_name(name: str, known: Iterable[str], setting: str, what: str = "line") -> str:
    """The data's spelling of a name given in `setting`."""
    choices = sorted(known)
    for choice in choices:
        if same_name(name, choice):
            return choice
    raise SettingsError(f"closing.toml, {setting}: the data hold no {what} '{name}'. Use one of: {', '.join(choices)}.")


def currency_code(name: str, own: str = "") -> str:
    """In capitals, and MAD for the usual names of the dirham.

    A CFA franc of no stated zone is `own` if that is XAF, and otherwise XOF, whose peg has the larger shock.
    """
    if fold(name) in ("cfa", "fcfa", "franccfa", "francscfa"):
        return "XAF" if fold(own) == "xaf" else "XOF"
    return "MAD" if fold(name) in ("dh", "dhs", "dirham", "dirhams") else name.strip().upper()
