"""`demo`."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from cloture.core.errors import SettingsError
from cloture.simulate import DEFAULT_SEED, SMALLEST_SCALE
from cloture.store.workspace import Workspace
from flows.cli.close import show_ending
from flows.cli.console import JsonOption, say, show_progress

_MARK = "simulated"


def demo(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where to make it. Default: demo/.")] = None,
    scale: Annotated[float, typer.Option(min=SMALLEST_SCALE, max=100, help="1 is about 200,000 claims.")] = 1.0,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives another insurer.")] = DEFAULT_SEED,
    french: Annotated[bool, typer.Option("--french", help="Write the reports in French.")] = False,
    workspace: Annotated[Path, typer.Option("--workspace", "-w", metavar="DIR", help="The same as DIR.")] = Path(
        "demo"
    ),
    as_json: JsonOption = False,
) -> None:
    """Make a simulated insurer's workspace and close two months."""
    from flows.orchestration.launch import close_periods

    place = Workspace((folder or workspace).expanduser().resolve())
    recipe = f"scale={scale} seed={seed} french={french}"
    mark = place.private / _MARK
    again = mark.is_file() and mark.read_text() == recipe
    if not again and place.root.exists() and any(path != place.private for path in place.root.iterdir()):
        raise SettingsError(f"{place.root} already holds other files. Name a new folder: cloture demo DIR")

    from cloture.simulate.demo import PERIODS, write_demo

    if not again:
        say(f"Simulating an insurer in {place.root}")
        write_demo(place.root, seed=seed, scale=scale, language="fr" if french else "en")
        place.private.mkdir(exist_ok=True)
        mark.write_text(recipe)
    say(f"Closing {PERIODS[0]} and {PERIODS[-1]}")
    with closing(close_periods(place, PERIODS, "Demonstration on simulated data", show_progress)) as endings:
        for ending in endings:
            if ending.error or ending.period == PERIODS[-1]:
                show_ending(place, ending, as_json)
