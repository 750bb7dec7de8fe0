"""The files that a run reads, as archived."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from cloture.core.results import Source

OWN_FOLDERS = ("rules", "expectations")


@dataclass(frozen=True)
class Inputs:
    """closing.toml, the extracts by kind, the workspace's own rules and suites, and inbox files left unread."""

    settings: Source
    extracts: Mapping[str, tuple[Source, ...]]
    own: tuple[Source, ...] = ()
    unread: tuple[str, ...] = ()

    def sources(self) -> list[Source]:
        return list(dict.fromkeys([self.settings, *(s for files in self.extracts.values() for s in files), *self.own]))

    def to_json(self) -> dict[str, Any]:
        return {
            "settings": asdict(self.settings),
            "extracts": {name: [asdict(source) for source in files] for name, files in self.extracts.items()},
            "own": [asdict(source) for source in self.own],
            "unread": list(self.unread),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Inputs:
        return cls(
            Source(**stored["settings"]),
            {name: tuple(Source(**source) for source in files) for name, files in sorted(stored["extracts"].items())},
            tuple(Source(**source) for source in stored["own"]),
            tuple(stored["unread"]),
        )
