"""One spelling for each name."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Mapping

from cloture.core.names import fold


def respellings(*counts: Mapping[str, int]) -> dict[str, str]:
    """What each spelling becomes: the commonest one, in the first of `counts` that has the name.

    >>> respellings({"Auto": 9, "AUTO": 1}, {"auto": 50})
    {'Auto': 'Auto', 'AUTO': 'Auto', 'auto': 'Auto'}
    """
    chosen: dict[str, str] = {}
    for count in counts:
        for spelling in _commonest_first(count):
            chosen.setdefault(fold(spelling), unicodedata.normalize("NFC", " ".join(spelling.split())))
    return {spelling: chosen[fold(spelling)] for count in counts for spelling in count}


def _commonest_first(count: Mapping[str, int]) -> Iterable[str]:
    """Among equals, lower case comes before capitals."""
    return sorted(count, key=lambda spelling: (-count[spelling], spelling.swapcase()))
