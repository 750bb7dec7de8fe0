"""Dated annuity rules from data/rules, and the workspace's own from rules/annuities."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date

from pydantic import ValidationError

from cloture.annuities.rules import KINDS, Dated, Opening, Rulebook, Salary
from cloture.core.errors import SettingsError
from cloture.core.results import Source
from cloture.packs.toml import read_toml
from cloture.resources import resource
from cloture.store.site import Site

OWN_FOLDER = "rules/annuities"


def rulebook(
    site: Site | None = None, own: Sequence[Source] = (), *, morocco: bool = True, dirhams: bool = True
) -> Rulebook:
    """The shipped rules with the workspace's own, which win where two take effect on the same day.

    Without `morocco` no shipped benefit is kept, and without `dirhams` none that holds an amount.
    """
    names = ["annuities_morocco.toml", *(["benefits_morocco.toml"] if morocco else [])]
    shipped = [rule for name in names for rule in _parse(name, resource("data", "rules", name).read_bytes())]
    rules = {(r.kind, r.effective or date.min): r for r in shipped if dirhams or not isinstance(r, Salary | Opening)}
    rules |= _own(site, own) if site else {}
    return Rulebook({kind: tuple(rules[key] for key in sorted(rules) if key[0] == kind) for kind in KINDS})


def _own(site: Site, sources: Sequence[Source]) -> dict[tuple[str, date], Dated]:
    rules: dict[tuple[str, date], Dated] = {}
    for source in sources:
        if not source.name.lower().endswith(".toml"):
            raise SettingsError(f"{source.name} is not a .toml file, so it cannot be read as rules. Rename or move it.")
        for rule in _parse(source.name, site.path(source).read_bytes()):
            if rules.setdefault((rule.kind, rule.effective or date.min), rule) is not rule:
                raise SettingsError(f"{source.name}: two [[{rule.kind}]] rules take effect on the same day. Keep one.")
    return rules


def _parse(name: str, content: bytes) -> Iterator[Dated]:
    for kind, entries in read_toml(name, content).items():
        if kind not in KINDS or not isinstance(entries, list):
            known = ", ".join(f"[[{known}]]" for known in KINDS)
            raise SettingsError(f"{name}: '{kind}' is not a list of rules. Head each rule with one of {known}.")
        for number, entry in enumerate(entries, 1):
            try:
                yield KINDS[kind].model_validate(entry)
            except ValidationError as error:
                problems = "; ".join(f"{'.'.join(map(str, p['loc']))}: {p['msg']}" for p in error.errors())
                raise SettingsError(f"{name}, [[{kind}]] number {number}: {problems}. Mend that rule.") from None
