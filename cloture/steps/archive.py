"""Find the period's files and keep them under their content hash. Nothing later reads the inbox."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from cloture.core.errors import DataError
from cloture.core.period import Period
from cloture.core.results import Result, Source
from cloture.core.text import Text
from cloture.intake.discover import discover, is_extract, parts_of, stray_parts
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
    extracts = {name: tuple(map(keep, files)) for name, files in found.items()}
    inputs = Inputs(
        settings=settings_file,
        extracts=extracts,
        own=tuple(keep(file) for folder in OWN_FOLDERS for file in visible_files(site.root / folder)),
        unread=_unread(site.root, period, settings, extracts),
    )
    return Result(notes={"inputs": inputs.to_json()})


def _unread(
    root: Path, period: Period, settings: ExtractsSettings, extracts: Mapping[str, tuple[Source, ...]]
) -> tuple[str, ...]:
    """The other files of the period's folder, and the stray parts of earlier monthly deliveries."""
    used = {source.name for sources in extracts.values() for source in sources}

    def others(month: Period) -> list[str]:
        names = (file.relative_to(root).as_posix() for file in visible_files(root / "inbox" / str(month)))
        return [name for name in names if name not in used]

    parts = (part for name, sources in extracts.items() for part in parts_of(name, sources, settings.of(name), period))
    months = sorted({part.month for part in parts if part.month and part.month < period})
    earlier = [name for month in months for name in others(month) if not is_extract(name, settings, month)]
    return (*others(period), *stray_parts(earlier, extracts))


def visible_files(folder: Path) -> list[Path]:
    """Without hidden files, Excel's lock files and folder notes."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file() and not path.name.startswith((".", "~$")) and path.name not in ("README.md", "Thumbs.db")
    )
