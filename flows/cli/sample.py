"""`sample`."""

from pathlib import Path
from typing import Annotated

import typer

from cloture.core.errors import DataError, SettingsError
from cloture.core.period import Period
from cloture.store.workspace import Workspace
from flows.cli.console import JsonOption, PeriodOption, WorkspaceOption, print_json, print_table, show_progress


def sample(
    period: PeriodOption,
    size: Annotated[int | None, typer.Option(min=1, help="How many files, if not as the settings imply.")] = None,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE.xlsx", help="Where to write, if not reviews.xlsx in the period's inbox."),
    ] = None,
    workspace: WorkspaceOption = Path(),
    as_json: JsonOption = False,
) -> None:
    """Draw a list of open claim files to review. The next run reads the filled list."""
    place, month = Workspace.open(workspace), Period.parse(period)
    target = output or place.root / "inbox" / str(month) / "reviews.xlsx"
    _require_free(target, output is None)
    from cloture.steps.sampling import draw, write_list
    from flows import checklist
    from flows.run import Request, archive_inputs, open_close

    with place.locked():
        close = open_close(Request(place, month, progress=show_progress))
        archive_inputs(close)
        checklist.check(close)
        open_claims, settings = close.snapshots.get("open_claims"), close.settings
        if not open_claims or not open_claims.rows:
            raise DataError(f"No claim holds a case reserve at {month.end}, so there is no file to draw.")
        drawn = draw(close.site, open_claims, settings.validation.sampling, f"{settings.close.seed}:{month}", size)
        write_list(drawn, target, settings.company.language)
    if as_json:
        print_json({"file": str(target), "open_claims": open_claims.rows, "claims": drawn.to_dict("records")})
        return
    print_table(["Stratum", "Files"], drawn.groupby("stratum").size().items(), right=[1])
    print(f"{len(drawn):,} of {open_claims.rows:,} open claims: {target}")
    print("Enter each file's own reserve, explain any difference, and run the close with the list in the inbox.")


def _require_free(target: Path, in_inbox: bool) -> None:
    if target.suffix != ".xlsx":
        raise SettingsError(f"The list is an Excel workbook. Give --output a name ending in .xlsx, not {target.name}.")
    if not in_inbox and not target.parent.is_dir():
        raise SettingsError(f"There is no folder {target.parent}. Create it, or give another --output.")
    for taken in target.parent.glob("reviews.*") if in_inbox else filter(Path.exists, [target]):
        raise SettingsError(f"{taken} exists, and may hold a review under way. Move it, or give another --output.")
