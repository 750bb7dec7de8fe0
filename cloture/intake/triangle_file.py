"""Triangle files, in a close or on their own."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import duckdb
from pydantic import ValidationError

from cloture.core.errors import SettingsError
from cloture.core.findings import Finding
from cloture.core.sql import OFFLINE
from cloture.intake.reader import Reader, Reading
from cloture.intake.triangle_ages import in_months
from cloture.intake.triangle_cells import Cell, cells_of, wide_ages
from cloture.intake.triangle_layout import bind_triangle, triangle_scorer
from cloture.intake.triangle_values import cumulative, distinct, refuse_dashed_holes, without_padding
from cloture.intake.upload import Upload
from cloture.settings.extracts import FileSettings
from cloture.triangles.origins import PRIOR

if TYPE_CHECKING:
    import pandas as pd


def read_triangle_file(
    path: Path | str, *, incremental: bool = False, **settings: Any
) -> tuple[pd.DataFrame, list[Finding]]:
    """A file's cumulative triangles: line, measure, origin, origin_start, period, age (months), value.

    `settings` are those of `[extracts.triangles]`, such as `age_unit`, `decimal`, `delimiter`, `encoding` and
    `sheet`; None means detect. An unknown cell has no row. Raises DataError if the file cannot be read.
    """
    path = Path(path)
    upload = Upload(path, path.name, _settings({"incremental": incremental, **settings}), flags=True)
    if not path.is_file():
        raise SettingsError(f"There is no file {path}. Give the path of a triangle file.")
    try:
        with (
            TemporaryDirectory() as scratch,
            duckdb.connect(config=OFFLINE | {"temp_directory": scratch, "threads": 1}) as connection,
        ):
            reading = read_triangles(Reader(connection, Path(scratch)), upload, named=False)
            reading.raise_errors()
            cells, findings = triangle_cells(reading)
    except PermissionError:
        raise SettingsError(f"{path} cannot be opened. Close it in other programs, and check your rights.") from None
    differing = [total.warning(upload) for total in reading.totals if total.differs]
    return _frame(cells), [*reading.findings, *differing[:1], *findings]


def read_triangles(reader: Reader, upload: Upload, *, named: bool) -> Reading:
    """With `named`, the file or its settings must give the line and the measure."""
    score = triangle_scorer(upload)
    return reader.read_as(upload, "triangles", score, lambda s: bind_triangle(upload, s, named=named), complete=True)


def triangle_cells(reading: Reading, month: int = 0) -> tuple[list[Cell], list[Finding]]:
    """Cumulative cells with ages in months. `month` counts from the fiscal year end to the valuation date."""
    upload = reading.upload
    stated = {unit for _, unit in wide_ages(reading).values() if unit}
    unit = upload.settings.age_unit or (stated.pop() if len(stated) == 1 else None)
    cells, padding = without_padding(upload, distinct(cells_of(reading)))
    if not cells:
        raise upload.refusal(
            "empty_file",
            "it holds no value under its header. Fill it in, or remove it.",
            "il n'y a aucune valeur sous l'en-tête. Complétez le fichier ou retirez-le.",
        )
    cells, lags = in_months(upload, cells, unit, month)
    if reading.has_dashes:
        refuse_dashed_holes(upload, cells)
    cells, doubts = cumulative(upload, distinct(cells))
    return cells, [*padding, *lags, *doubts]


def _settings(given: dict[str, Any]) -> FileSettings:
    """Most calls give no option, and are spared the time that building a validator takes."""
    given = {name: value for name, value in given.items() if value is not None}
    try:
        return FileSettings.model_construct(**given) if given.keys() == {"incremental"} else FileSettings(**given)
    except ValidationError as error:
        problem = error.errors()[0]
        setting = "-".join(map(str, problem["loc"])).replace("_", "-")
        raise SettingsError(f"{setting}: {problem['msg'].removeprefix('Value error, ')}.") from None


def _frame(cells: list[Cell]) -> pd.DataFrame:
    """Origins that are plain numbers are taken to be years."""
    import pandas as pd

    periods = {cell.line: cell.origin.period for cell in cells if cell.origin.label != PRIOR}
    return pd.DataFrame(
        {
            "line": [cell.line for cell in cells],
            "measure": [cell.measure for cell in cells],
            "origin": [cell.origin.label for cell in cells],
            "origin_start": pd.Series([cell.origin.start for cell in cells], dtype="datetime64[us]"),
            "period": [periods.get(cell.line) or 12 for cell in cells],
            "age": pd.array([cell.age for cell in cells], dtype="Int64"),
            "value": [float(cell.value) for cell in cells],
        }
    )
