"""`cloture reserve`: reserves and ranges from a triangle file, with no workspace."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cloture.core.errors import SettingsError
from flows.cli.console import JsonOption, print_json, print_table, show_findings, show_value

if TYPE_CHECKING:
    from cloture.core.results import Result
    from cloture.settings.reserving import ReservingSettings

FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="Origins down and ages across, or one cell a row.")]
IncrementalOption = Annotated[bool, typer.Option("--incremental", help="The amounts are not cumulative.")]
AgeUnitOption = Annotated[str | None, typer.Option(help="months, quarters or years. Detected if left out.")]
DecimalOption = Annotated[str | None, typer.Option(help="The decimal mark. Detected if left out.")]
EncodingOption = Annotated[str | None, typer.Option(help="Detected if left out.")]
DelimiterOption = Annotated[str | None, typer.Option(help="Detected if left out.")]
SheetOption = Annotated[str | None, typer.Option(help="The sheet of a workbook.")]

_BY_ORIGIN = ("paid", "reserve.ultimate", "reserve.selected", "mack.se", "cdr.se", "bootstrap.sd")
_BY_PROBABILITY = ("range.quantile", "bootstrap.quantile", "bootstrap.tvar")
_PROBABILITIES = ("0.05", "0.25", "0.5", "0.75", "0.95", "0.995")


def reserve(
    file: FileArgument,
    incremental: IncrementalOption = False,
    tail: Annotated[str | None, typer.Option(help="A factor, or exponential, inverse_power or charge.")] = None,
    average: Annotated[str | None, typer.Option(help="volume (the default), simple or regression.")] = None,
    window: Annotated[int | None, typer.Option(help="Average this many latest link ratios.")] = None,
    last_sigma: Annotated[str | None, typer.Option(help="mack (the default), log_linear or a number.")] = None,
    draws: Annotated[int | None, typer.Option(help="Of the bootstrap.")] = None,
    seed: Annotated[int, typer.Option(min=0)] = 1,
    settings: Annotated[Path | None, typer.Option(help="A TOML file whose [reserving] section applies.")] = None,
    period: Annotated[str | None, typer.Option(metavar="YYYY-MM", help="For settings tied to one close.")] = None,
    age_unit: AgeUnitOption = None,
    decimal: DecimalOption = None,
    encoding: EncodingOption = None,
    delimiter: DelimiterOption = None,
    sheet: SheetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Reserves and ranges from a triangle file, with no workspace."""
    from cloture.catalogue import figure_rows
    from cloture.core.period import Period
    from cloture.intake.triangle_file import read_triangle_file
    from cloture.steps.reserving.scope import paid_lines
    from cloture.steps.reserving.standalone import reserve_table

    reading = {"age_unit": age_unit, "decimal": decimal, "encoding": encoding, "delimiter": delimiter, "sheet": sheet}
    table, findings = read_triangle_file(file, incremental=incremental, **reading)
    options = _given({"average": average, "window": window, "last_sigma": last_sigma, "draws": draws})
    chosen = _with_options(_read_settings(settings), options, tail, list(paid_lines(table)))
    result = reserve_table(table, chosen, seed, period and str(Period.parse(period)))
    show_findings([*findings, *result.findings])
    if as_json:
        print_json(figure_rows(result.figures))
        return
    lines = list(result.by_line("reserve.selected"))
    for line in [*lines, None] if len(lines) > 1 else lines:
        _show(result, line)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _read_settings(path: Path | None) -> ReservingSettings:
    from cloture.settings.reserving import ReservingSettings

    if path is None:
        return ReservingSettings()
    from cloture.settings.closing import parse_settings

    if not path.is_file():
        raise SettingsError(f"--settings: there is no file {path}. Check the path.")
    content = path.read_bytes()
    company = b"" if b"[company]" in content.replace(b"\0", b"") else b'\n[company]\nname = "-"\ncurrency = "-"\n'
    return parse_settings(content + company, str(path)).reserving


def _with_options(
    base: ReservingSettings, options: dict[str, Any], tail: str | None, lines: list[str]
) -> ReservingSettings:
    """The command's options win over the file's, for every line."""
    from pydantic import ValidationError

    given = base.model_dump(exclude_unset=True) | options
    given["lines"] = {
        name: {key: value for key, value in own.items() if key not in options}
        for name, own in given.get("lines", {}).items()
    }
    if tail is not None:
        how = {"method": tail} if tail.replace("_", "").isalpha() else {"factor": tail}
        signed = {"action": "tail", "author": "command line", "reason": "--tail", **how}
        given["judgement"] = [*given.get("judgement", ()), *({"line": line, **signed} for line in lines)]
    try:
        return type(base).model_validate(given)
    except ValidationError as error:
        problem = error.errors()[0]
        flag = "tail" if problem["loc"][0] == "judgement" else str(problem["loc"][0]).replace("_", "-")
        raise SettingsError(f"--{flag}: {problem['msg']}. See cloture reserve --help.") from None


def _show(result: Result, line: str | None) -> None:
    from cloture.catalogue import catalogue

    figures = {(f.key, f.segment): f.value for f in result.figures if f.line == line}
    print(f"\n{line or 'All lines'}\n")
    _print_figures("Origin", [*(result.by_segment("paid", line) if line else ()), None], _BY_ORIGIN, figures)
    _print_figures("Probability", _PROBABILITIES, _BY_PROBABILITY, figures)
    keys = [key for key, segment in figures if segment is None and key.startswith(("reserve.", "tail."))]
    methods = [catalogue()[key] for key in keys if key not in _BY_ORIGIN]
    rows = [[key.label.en, show_value(figures[key.name, None], key.unit, figures["paid", None])] for key in methods]
    print_table(["Method", ""], rows, [1])


def _print_figures(
    title: str, segments: Sequence[str | None], keys: Sequence[str], figures: dict[tuple[str, str | None], float]
) -> None:
    from cloture.catalogue import catalogue

    shown = [key for key in keys if any((key, segment) in figures for segment in segments)]
    if shown:
        paid = figures["paid", None]
        rows = [[s or "Total", *(show_value(figures.get((key, s)), "money", paid) for key in shown)] for s in segments]
        print_table([title, *(catalogue()[key].label.en for key in shown)], rows, range(1, len(shown) + 1))
        print()
