"""Which files make up each extract."""

from __future__ import annotations

import posixpath
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from unicodedata import normalize

from cloture.core.errors import DataError, SettingsError
from cloture.core.names import fold
from cloture.core.period import Period
from cloture.core.results import Source
from cloture.core.text import Text
from cloture.intake.extracts import EXTRACTS
from cloture.settings.extracts import ExtractsSettings, FileSettings

Delivered = Mapping[Period, Mapping[str, tuple[Source, ...]]]

_SUFFIXES = ("csv", "txt", "tsv", "xlsx", "xlsm", "parquet")


@dataclass(frozen=True)
class Part:
    """An archived file and the settings to read it with. `month` is that of a monthly delivery."""

    source: Source
    settings: FileSettings
    month: Period | None = None


def discover(
    root: Path, period: Period, settings: ExtractsSettings, delivered: Delivered
) -> dict[str, tuple[Path | Source, ...]]:
    """The files of each extract present for `period`. `delivered` holds what each earlier close archived."""
    named = {
        path
        for name in EXTRACTS
        for entry in settings.of(name)
        if entry.file
        for path in _find(root, name, entry, period)
    }
    found: dict[str, tuple[Path | Source, ...]] = {}
    for name in EXTRACTS:
        entries = settings.of(name)
        files: list[Path | Source] = []
        for entry in entries:
            for month in _months(name, entry, period):
                present: Sequence[Path | Source] = _present(root, name, entry, month, named)
                if month < period:
                    present = _with_archive(root, present, _archived(name, entry, month, delivered), month)
                if not present and (entry.file or entry.movements_since or len(entries) > 1):
                    raise _absent(name, entry, month)
                files += present
        if files:
            found[name] = tuple(dict.fromkeys(files))
    return found


def parts_of(name: str, sources: Sequence[Source], entries: Sequence[FileSettings], period: Period) -> tuple[Part, ...]:
    """Pair the archived files with their settings again, as `discover` did."""
    return tuple(
        Part(source, entry, month if entry.movements_since else None)
        for entry in entries
        for month in _months(name, entry, period)
        for source in sources
        if _matches(source.name, name, entry, month)
    )


def is_extract(path: str, settings: ExtractsSettings, month: Period) -> bool:
    """Whether a close of that month would read this file."""
    return any(_matches(path, name, entry, month) for name in EXTRACTS for entry in settings.of(name))


def stray_parts(unread: Iterable[str], extracts: Mapping[str, Sequence[Source]]) -> dict[str, str]:
    """By path, the extract that an unread table seems to belong to: transactions_2.csv beside transactions.csv.

    It lies in the folder of one of the extract's files, and its name starts like that file's or holds the extract's.
    """
    strays = {}
    for path in unread:
        folder, (stem, is_table) = posixpath.dirname(path), _stem(path)
        for name, sources in extracts.items():
            beside = tuple(_stem(source.name)[0] for source in sources if posixpath.dirname(source.name) == folder)
            if is_table and beside and (stem.startswith(beside) or any(usual in stem for usual in _usual_names(name))):
                strays[path] = name
    return strays


def _stem(path: str) -> tuple[str, bool]:
    """A file's folded name without its suffixes, and whether these are a table's."""
    file = posixpath.basename(path).casefold()
    stem, _, suffix = file.removesuffix(".gz").rpartition(".")
    return fold(stem or suffix), suffix in _SUFFIXES or (not stem and file.endswith(".gz"))


def _usual_names(name: str) -> tuple[str, str]:
    return fold(name), fold(EXTRACTS[name].title.fr)


def _months(name: str, entry: FileSettings, period: Period) -> list[Period]:
    """Before the first monthly delivery, a period's own files are all there is."""
    first = min(Period.parse(entry.movements_since), period) if entry.movements_since else period
    return [first.shift(count) for count in range(period.months_since(first) + 1)]


def _pattern(name: str, entry: FileSettings, month: Period) -> str:
    file = entry.file or "*"
    for field, value in (("{period}", str(month)), ("{year}", str(month.year)), ("{month}", f"{month.month:02d}")):
        file = file.replace(field, value)
    pattern = posixpath.normpath(f"inbox/{month}/{file}")
    if not pattern.startswith("inbox/"):
        raise SettingsError(f"closing.toml, extracts.{name}.file: '{entry.file}' is outside inbox/. Move it there.")
    return pattern


def _matches(path: str, name: str, entry: FileSettings, month: Period) -> bool:
    """As on Windows, case does not matter. Only * and ? are wild cards."""
    parts, patterns = (normalize("NFC", text).casefold().split("/") for text in (path, _pattern(name, entry, month)))
    if len(parts) != len(patterns) or parts[-1].startswith((".", "~$")):
        return False
    if not all(fnmatchcase(part, form.replace("[", "[[]")) for part, form in zip(parts, patterns, strict=True)):
        return False
    stem, is_table = _stem(path)
    return bool(entry.file) or (is_table and stem in _usual_names(name))


def _find(root: Path, name: str, entry: FileSettings, month: Period) -> list[Path]:
    pattern = _pattern(name, entry, month)
    folder = f"inbox/{month}" if pattern.startswith(f"inbox/{month}/") else "inbox"
    candidates = (root / folder).glob("/".join("*" * (pattern.count("/") - folder.count("/"))))
    matching = (path for path in candidates if _matches(path.relative_to(root).as_posix(), name, entry, month))
    return sorted((path for path in matching if path.is_file()), key=Path.as_posix)


def _present(root: Path, name: str, entry: FileSettings, month: Period, named: set[Path]) -> list[Path]:
    """A file that a setting gives to one extract is not taken for another on account of a French name."""
    paths = _find(root, name, entry, month)
    if entry.file:
        return paths
    paths = [path for path in paths if path not in named or fold(path.name.partition(".")[0]) == fold(name)]
    if len(paths) > 1:
        raise DataError(
            Text(
                "inbox/{month}/ holds several files for {name}: {files}. Keep one, or name the file or files to read "
                "under [extracts.{name}] in closing.toml.",
                "inbox/{month}/ contient plusieurs fichiers pour {name} : {files}. Gardez-en un, ou nommez le ou les "
                "fichiers à lire sous [extracts.{name}] dans closing.toml.",
                month=str(month),
                name=name,
                files=", ".join(path.name for path in paths),
            )
        )
    return paths


def _archived(name: str, entry: FileSettings, month: Period, delivered: Delivered) -> list[Source]:
    """A month's delivery, as the latest close that read it kept it."""
    for period in sorted(delivered, reverse=True):
        if sources := [s for s in delivered[period].get(name, ()) if _matches(s.name, name, entry, month)]:
            return sources
    return []


def _with_archive(
    root: Path, present: Sequence[Path | Source], archived: Sequence[Source], month: Period
) -> Sequence[Path | Source]:
    """The inbox comes first, so that a corrected month is read. An emptied folder falls back on the archive."""
    gone = [source.name for source in archived if root / source.name not in present]
    if present and gone:
        raise DataError(
            Text(
                "{file} was part of an earlier close and is gone, though inbox/{month}/ holds other files of that "
                "extract. Put it back, or close {month} and the later months again.",
                "{file} faisait partie d'un arrêté antérieur et a disparu, alors que inbox/{month}/ contient d'autres "
                "fichiers de cette extraction. Remettez-le, ou refaites les arrêtés à partir de {month}.",
                file=gone[0],
                month=str(month),
            )
        )
    return present or archived


def _absent(name: str, entry: FileSettings, month: Period) -> DataError:
    monthly = Text(
        " Every month since {since} needs its delivery: a header alone, if nothing moved.",
        " Chaque mois depuis {since} doit avoir sa livraison : un en-tête seul, si rien n'a bougé.",
        since=entry.movements_since,
    )
    return DataError(
        Text(
            "There is no file {file} for {name}. Put it there, or correct [extracts.{name}] in closing.toml.{monthly}",
            "Il n'y a pas de fichier {file} pour {name}. Déposez-le ou corrigez [extracts.{name}] dans closing.toml."
            "{monthly}",
            file=_pattern(name, entry, month) if entry.file else f"inbox/{month}/{name}.csv",
            name=name,
            monthly=monthly if entry.movements_since else "",
        )
    )
