"""Find the period's files and keep them under their content hash. Nothing later reads the inbox."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from cloture.core.errors import DataError
from cloture.core.period import Period
from cloture.core.results import Result, Source
from cloture.core.text import Text
from cloture.intake.discover import discover
from cloture.settings.extracts import ExtractsSettings
from cloture.store.inputs import OWN_FOLDERS, Inputs
from cloture.store.site import Site


def archive(
    site: Site,
    period: Period,
    settings_file: Source,
    settings: ExtractsSettings,
    delivered: Mapping[Period, Mapping[str, tuple[Source, ...]]],
) -> Result:
    """The note `inputs` lists what was archived."""

    def keep(file: Path | Source) -> Source:
        if isinstance(file, Path):
            return site.archive(file, file.relative_to(site.root).as_posix())
        if not site.holds(file):
            raise DataError(f"The archived copy of {file.name} is missing or altered. Restore record/ from a backup.")
        return file

    found = discover(site.root, period, settings, delivered)
    if not found:
        raise DataError(
            Text(
                "inbox/{period}/ holds no extract. Put the period's files there (claims.csv, transactions.csv, "
                "triangles.csv…), or name them under [extracts] in closing.toml.",
                "inbox/{period}/ ne contient aucune extraction. Déposez-y les fichiers de la période (claims.csv, "
                "transactions.csv, triangles.csv…) ou nommez-les sous [extracts] dans closing.toml.",
                period=str(period),
            )
        )
    used = {file for files in found.values() for file in files}
    inbox = visible_files(site.root / "inbox" / str(period))
    inputs = Inputs(
        settings=settings_file,
        extracts={name: tuple(map(keep, files)) for name, files in found.items()},
        own=tuple(keep(file) for folder in OWN_FOLDERS for file in visible_files(site.root / folder)),
        unread=tuple(file.relative_to(site.root).as_posix() for file in inbox if file not in used),
    )
    return Result(notes={"inputs": inputs.to_json()})


def visible_files(folder: Path) -> list[Path]:
    """Without hidden files, Excel's lock files and folder notes."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not path.name.startswith((".", "~$")) and path.name not in ("README.md", "Thumbs.db")
    )
