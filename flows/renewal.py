"""Pricing apart from a close: no Prefect, and no entry in the ledger."""

from __future__ import annotations

import re
from datetime import date
from pathlib import Path

from cloture.core.errors import SettingsError
from cloture.core.period import Period
from cloture.core.results import Result
from cloture.intake.discover import discover
from cloture.report.pack import Pack
from cloture.steps.archive import visible_files
from cloture.store.files import write_files
from cloture.store.workspace import Workspace
from flows import checklist
from flows.context import Close
from flows.run import Request, archive_inputs, open_close
from flows.subjects import reinsurance, reserving, valuation


def latest_period(workspace: Workspace) -> Period:
    """The latest month whose inbox holds a file; with none, this month."""
    folders = (workspace.root / "inbox").glob("*")
    names = [f.name for f in folders if re.fullmatch(r"(19|2\d)\d\d-(0[1-9]|1[0-2])", f.name) and visible_files(f)]
    return Period.parse(max(names)) if names else Period.of(date.today())


def run_pricing(request: Request, report: Path | None = None) -> Pack:
    """The figures of pricing and of the retention study. From given parameters it needs no extract."""
    with request.workspace.locked():
        close = open_close(request)
        settings = close.settings.reinsurance
        if not (settings.layers or settings.study or (settings.pricing and settings.pricing.lines)):
            raise SettingsError("closing.toml has nothing to price. Add [[reinsurance.layers]] or [reinsurance.study].")
        if report and report.exists():
            raise SettingsError(f"{report} already exists. Name a new folder for the report.")
        _prepare(close)
        reinsurance.price_renewal(close)
        if "pricing" not in close.results:
            raise SettingsError(
                "No layer covers the year priced. Set year under [reinsurance.pricing] in closing.toml."
            )
        findings = [
            f for f in close.outcome().findings if f.code.partition(".")[0] in ("pricing", "retention", "figures")
        ]
        priced = close.results["pricing"]
        pack = Pack(close.period, close.settings, Result(priced.figures, priced.tables, findings), {})
        if report:
            _write(pack, report)
    return pack


def _prepare(close: Close) -> None:
    """Read and check the extracts, if there are any; reserve only if the study needs ultimates."""
    settings = close.settings
    delivered = {run.period: run.inputs.extracts for run in close.earlier}
    if not discover(close.site.root, close.period, settings.extracts, delivered):
        return
    archive_inputs(close)
    checklist.check(close)
    if settings.reinsurance.study:
        valuation.build_curve(close)
        reserving.reserve(close)
        close.stop_on_errors()


def _write(pack: Pack, folder: Path) -> None:
    from cloture.report.paper import paper_html
    from cloture.report.sections import pricing
    from cloture.steps.publish import number_files

    html = paper_html(pack, "pricing", pricing.TITLE, pricing.blocks(pack))
    write_files(folder, {**number_files(pack.result, pack.settings.company.currency), "report.html": html.encode()})
