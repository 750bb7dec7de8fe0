"""What the readers of rule packs share."""

from __future__ import annotations

import tomllib
from typing import Any

from cloture.core.errors import SettingsError


def read_toml(name: str, content: bytes) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise SettingsError(f"{name} is not valid TOML in UTF-8: {error}. Mend it.") from None
