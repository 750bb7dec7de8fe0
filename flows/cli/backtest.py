"""`cloture backtest`: past estimates and ranges against what was later paid."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cloture.catalogue import catalogue, figure_rows
from cloture.core.errors import DataError
from cloture.core.period import Period
from cloture.core.results import Result, merge
from flows.cli.console import JsonOption, WorkspaceOption, print_json, print_table, say, show_findings, show_value
from flows.cli.reserve import (
    AgeUnitOption,
    DecimalOption,
    DelimiterOption,
    EncodingOption,
    IncrementalOption,
    SheetOption,
)

if TYPE_CHECKING:
    import pandas as pd

    from cloture.settings.closing import Settings

_SHOWN = ("trials", "bias", "error", "cover_90", "above_995", "ks", "score")


def backtest(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A triangle file. Default: the workspace's latest close.")
    ] = None,
    incremental: IncrementalOption = False,
    years: Annotated[int, typer.Option(min=1, help="How many past valuations to cut at.")] = 5,
    seed: Annotated[int, typer.Option(min=0, help="For the bootstrap.")] = 1,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="The page with the P-P plot. Default: backtest.html.")
    ] = None,
    age_unit: AgeUnitOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    delimiter: DelimiterOption = None,
    sheet: SheetOption = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Set past estimates and ranges against what was later paid."""
    from cloture.steps.backtest import line_trials, records
    from cloture.triangles.experience import Experience

    reading = {"age_unit": age_unit, "decimal": decimal, "encoding": encoding, "delimiter": delimiter, "sheet": sheet}
    table, settings = _from_file(file, incremental, reading) if file else _from_workspace(workspace)
    paying = table[table["line"].isin(table.loc[table["measure"] == "paid", "line"])]
    tried = merge(
        line_trials(str(line), Experience.from_table(rows), years, seed) for line, rows in paying.groupby("line")
    )
    if not tried.tables:
        raise DataError("No past valuation can be tested. It takes a paid triangle of five origins and ages or more.")
    result = merge([tried, records(tried)])
    if as_json:
        print_json(figure_rows(result.figures))
    else:
        _show(result)
    if report or not as_json:
        page = report or (Path() if file else workspace) / "backtest.html"
        page.write_text(_page(result, settings), encoding="utf-8")
        say(f"P-P plot: {page}")


def _from_file(file: Path, incremental: bool, reading: dict[str, Any]) -> tuple[pd.DataFrame, Settings]:
    from cloture.intake.triangle_file import read_triangle_file
    from cloture.settings.closing import Settings
    from cloture.steps.reserving.standalone import with_incurred

    table, findings = read_triangle_file(file, incremental=incremental, **reading)
    show_findings(findings)
    company = {"name": file.name, "currency": "the file's unit"}
    return with_incurred(table), Settings.model_validate({"company": company})


def _from_workspace(folder: Path) -> tuple[pd.DataFrame, Settings]:
    from cloture.store.history import History
    from cloture.store.published import PublishedRun
    from cloture.store.workspace import Workspace

    workspace = Workspace.open(folder)
    run = PublishedRun(workspace, History.read(workspace).find("latest"))
    if (table := run.result("triangles").tables.get("triangles")) is None:
        raise DataError(f"Run {run.run_id} has no triangles. Close a period with claims, or name a triangle file.")
    return table, run.settings


def _show(result: Result) -> None:
    keys = [catalogue()[f"backtest.{measure}"] for measure in _SHOWN]
    rows = [
        [method, *(show_value(result.value(key.name, None, method), key.unit) for key in keys)]
        for method in result.by_segment("backtest.trials")
    ]
    print_table(["Method", *(key.label.en for key in keys)], rows, right=range(1, len(keys) + 1))


def _page(result: Result, settings: Settings) -> str:
    from cloture.report.pack import Pack
    from cloture.report.paper import paper_html
    from cloture.report.sections.ranges import BACKTEST, record_blocks

    pack = Pack(Period.of(date.today()), settings, result, {})
    return paper_html(pack, "ranges", BACKTEST, record_blocks(result), dated=False)
