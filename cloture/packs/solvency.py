"""Solvency regimes: the shipped rule packs, and a workspace's own in rules/solvency/."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any, get_args

from pydantic import ValidationError

from cloture.core.errors import SettingsError
from cloture.core.results import Source
from cloture.core.rules import Rule, Status
from cloture.packs.toml import read_toml
from cloture.resources import resource
from cloture.settings.base import place_of, value_given
from cloture.solvency.regime import MarginRegime, RiskRegime

if TYPE_CHECKING:
    from cloture.store.site import Site

OWN_FOLDER = "rules/solvency"
_ENGINES: dict[str, type[MarginRegime | RiskRegime]] = {"margin": MarginRegime, "risk_based": RiskRegime}
_GROUPS = (
    *("correlations", "segment_correlations", "segments", "catastrophe", "shocks", "equity", "pegs"),
    *("risk_margin_proxy", "mcr_factors"),
)


@dataclass(frozen=True)
class _File:
    place: str
    content: Mapping[str, Any]

    @property
    def effective(self) -> date:
        return self.content.get("effective", date.min)

    def error(self, problem: str) -> SettingsError:
        return SettingsError(f"{self.place}: {problem}.")


def load_regime(name: str, valuation: date, own: Mapping[str, bytes] | None = None) -> MarginRegime | RiskRegime:
    """The regime's pack in force at `valuation` (its first, before then), or the pack whose file has that name.

    `own` holds a workspace's packs by file name. On equal dates they prevail over the shipped ones.
    """
    files = _with_own(own or {})
    versions = sorted((s for s, f in files.items() if f.content["regime"] == name), key=lambda s: files[s].effective)
    if not versions and name not in files:
        known = sorted({*files, *(file.content["regime"] for file in files.values())})
        raise SettingsError(
            f"closing.toml, solvency: there is no regime '{name}'. Use one of: {', '.join(known)}; "
            f"or add its pack to {OWN_FOLDER}/."
        )
    in_force = [stem for stem in versions if files[stem].effective <= valuation] or versions[:1] or [name]
    return _build(in_force[-1], files)


def own_packs(site: Site, sources: Iterable[Source]) -> dict[str, bytes]:
    return {s.name: site.path(s).read_bytes() for s in sources if s.name.lower().endswith(".toml")}


@cache
def _shipped() -> dict[str, _File]:
    paths = sorted(resource("data", "rules", "solvency").glob("*.toml"))
    return {path.stem: _parse(f"rule pack {path.name}", path.read_bytes()) for path in paths}


def _with_own(own: Mapping[str, bytes]) -> dict[str, _File]:
    files = dict(_shipped())
    for name, content in sorted(own.items()):
        if (stem := PurePosixPath(name).stem) in files:
            raise SettingsError(f"{name}: there is already a pack named '{stem}'. Rename the file.")
        files[stem] = _parse(name, content)
    return files


def _parse(place: str, content: bytes) -> _File:
    file = _File(place, read_toml(place, content))
    for key in ("regime", "title_en", "title_fr"):
        if not isinstance(file.content.get(key), str):
            raise file.error(f'add {key} = "…" above the first table')
    _check_date(file.effective, file)
    return file


def _check_date(day: object, file: _File) -> None:
    if not isinstance(day, date) or isinstance(day, datetime):
        raise file.error(f"effective is {day!r}. Write a date without quotes, as in effective = 2027-01-30")


def _build(stem: str, files: Mapping[str, _File]) -> MarginRegime | RiskRegime:
    file, tables = files[stem], _resolve(stem, files, ())
    engine = _ENGINES.get(str(tables.pop("engine", None)))
    if engine is None:
        raise file.error('set engine = "margin" or "risk_based", or name the pack that it extends')
    try:
        return engine.model_validate(tables | {"pack": stem, "effective": file.content.get("effective")})
    except ValidationError as error:
        problems = "".join(f"\n  {_describe(problem)}" for problem in error.errors())
        raise SettingsError(f"{file.place} has parameters to mend:{problems}") from None


def _resolve(stem: str, files: Mapping[str, _File], seen: tuple[str, ...]) -> dict[str, Any]:
    """A pack's tables, over those of the pack that it extends."""
    file, parent = files[stem], files[stem].content.get("extends")
    if parent is not None and (not isinstance(parent, str) or parent not in files or parent in (*seen, stem)):
        others = ", ".join(name for name in files if name not in (*seen, stem))
        raise file.error(f"it cannot extend {parent!r}. Name one of: {others}")
    tables = _resolve(parent, files, (*seen, stem)) if parent else {}
    _remove(tables, file)
    for key, value in file.content.items():
        if key in _GROUPS and isinstance(value, dict):
            tables[key] = _amend_group(tables.get(key, {}), value, key, file)
        elif isinstance(value, dict):
            tables[key] = _amend(tables.get(key), value, key, file)
        elif key not in ("extends", "remove"):
            tables[key] = value
    return tables


def _remove(tables: dict[str, Any], file: _File) -> None:
    names = file.content.get("remove", [])
    for name in names if isinstance(names, list) else [names]:
        group, _, last = str(name).rpartition(".")
        holder = tables.get(group) if group in _GROUPS else None if group else tables
        if not holder or not isinstance(holder.pop(last, None), dict):
            raise file.error(f"it removes '{name}', which is no table of the pack that it extends")


def _amend_group(earlier: dict[str, Any], tables: dict[str, Any], key: str, file: _File) -> dict[str, Any]:
    """A row lives in one table: the last that names it."""
    group = dict(earlier)
    for name, table in tables.items():
        group[name] = _amend(group.get(name), table, f"{key}.{name}", file)
        for other, held in group.items():
            if other != name and isinstance(held.get("rows"), dict) and isinstance(table.get("rows"), dict):
                group[other] = held | {"rows": {r: row for r, row in held["rows"].items() if r not in table["rows"]}}
    return group


def _amend(earlier: Any, table: Any, name: str, file: _File) -> dict[str, Any]:
    """A table with its provenance. The earlier table's is kept while any of its values are."""
    if not isinstance(table, dict) or not table.get("source") or table.get("status") not in get_args(Status):
        raise file.error(f"[{name}] needs a source, and a status among: {', '.join(get_args(Status))}")
    values = {key: value for key, value in table.items() if key not in ("source", "status", "effective")}
    if (effective := table.get("effective", file.content.get("effective"))) is not None:
        _check_date(effective, file)
    rule = Rule(
        f"{file.content['title_en']}: {name}", str(table["source"]), table["status"], effective and str(effective)
    )
    before = {key: value for key, value in earlier.items() if key != "rules"} if isinstance(earlier, dict) else {}
    merged = values if "risks" in values else _overlay(before, values)  # a new list of risks makes every matrix void
    return merged | {"rules": (rule,) if merged == values else (*earlier["rules"], rule)}


def _overlay(before: Any, after: Any) -> Any:
    if isinstance(before, dict) and isinstance(after, dict):
        return before | {key: _overlay(before.get(key), value) for key, value in after.items()}
    return after


def _describe(problem: Mapping[str, Any]) -> str:
    place = place_of(problem)
    plain = {"extra_forbidden": "unknown parameter. Remove it", "missing": "this parameter is required. Add it"}
    message = plain.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    return f"{place}: {message}{value_given(problem)}" if place else message
