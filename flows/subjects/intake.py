"""Read every extract into a snapshot."""

from __future__ import annotations

from cloture.core.errors import SettingsError
from cloture.core.results import Result, merge
from cloture.intake.discover import parts_of
from cloture.intake.extracts import EXTRACTS
from cloture.intake.spellings import respellings
from cloture.steps.triangles.as_at import Valuation
from flows.context import Close
from tasks.load import read_extract, respell_lines


def load(close: Close) -> None:
    """An extract that cannot be read leaves errors among the findings, and no snapshot."""
    company, settings, sources = close.settings.company, close.settings.extracts, close.inputs.extracts
    _refuse_two_histories(close)
    shared = {
        "site": close.site,
        "valuation": Valuation(close.period, company.fiscal_year_end),
        "currency": company.currency,
        "amounts_in": company.amounts_in,
    }
    jobs = {
        name: {**shared, "name": name, "parts": parts_of(name, sources[name], settings.of(name), close.period)}
        for name in EXTRACTS
        if name in sources
    }
    read = merge(close.map(read_extract, jobs).values())
    close.results["intake"] = merge([read, *_spell_lines_alike(close, read)])
    close.snapshots.update(close.results["intake"].snapshots)


def _spell_lines_alike(close: Close, read: Result) -> list[Result]:
    lines = {name: read.notes[f"lines:{name}"] for name in EXTRACTS if f"lines:{name}" in read.notes}
    spelling = respellings(*(dict.fromkeys(names, 1) for names in lines.values()))
    jobs = {
        name: {"site": close.site, "snapshot": read.snapshots[name], "changes": changes}
        for name, names in lines.items()
        if (changes := {line: spelling[line] for line in names if spelling[line] != line})
    }
    return list(close.map(respell_lines, jobs).values()) if jobs else []


def _refuse_two_histories(close: Close) -> None:
    layout, sources = close.settings.extracts.of("claims")[0].layout, close.inputs.extracts
    if layout != "rows" and {"claims", "transactions"} <= sources.keys():
        raise SettingsError(
            f'closing.toml, extracts.claims.layout: with "{layout}" the payments come from the claims file, and '
            f"{sources['transactions'][0].name} would count them again. Remove that file, or the layout."
        )
