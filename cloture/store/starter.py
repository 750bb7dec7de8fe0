"""A new workspace. No existing file is ever replaced."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from cloture.core.errors import SettingsError
from cloture.intake.extracts import EXTRACTS
from cloture.resources import resource
from cloture.settings.closing import Settings


def starter_settings() -> str:
    """The commented closing.toml, in the order of the settings."""
    parts = [resource("data", "templates", "closing", f"{section}.toml") for section in Settings.model_fields]
    return "\n".join(part.read_text(encoding="utf-8") for part in parts if part.is_file())


def write_starter(root: Path) -> None:
    templates = {
        f"templates/{name}.csv": (",".join(column.name for column in extract.columns) + "\n").encode()
        for name, extract in EXTRACTS.items()
    }
    _write(root, {"closing.toml": starter_settings().encode(), **templates})
    (root / "inbox").mkdir(exist_ok=True)


def copy_example(root: Path, name: str) -> str:
    """Returns the period that the example closes."""
    examples = {folder.name: folder for folder in resource("data", "examples").iterdir()}
    if name not in examples:
        raise SettingsError(f"There is no example '{name}'. Use one of: {', '.join(sorted(examples))}.")
    files = [path for path in examples[name].rglob("*") if path.is_file()]
    _write(root, {path.relative_to(examples[name]).as_posix(): path.read_bytes() for path in files})
    return max(folder.name for folder in (examples[name] / "inbox").iterdir())


def _write(root: Path, files: Mapping[str, bytes]) -> None:
    if taken := [name for name in files if (root / name).exists()]:
        raise SettingsError(f"{root / taken[0]} already exists, and nothing was changed. Name a new folder.")
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
