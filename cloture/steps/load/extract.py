"""From an extract's archived files to its snapshot."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pyarrow as pa

from cloture.core.findings import Finding
from cloture.core.results import Result, Snapshot
from cloture.core.text import Text
from cloture.intake.conventions import currency_of
from cloture.intake.discover import Part
from cloture.intake.extracts.claims import CLAIMS
from cloture.intake.headers import scorer
from cloture.intake.reader import Reader, Reading
from cloture.intake.spec import Extract
from cloture.intake.spellings import respellings
from cloture.intake.tally import Tally
from cloture.intake.triangle_file import read_triangles, triangle_cells
from cloture.intake.triangle_values import distinct
from cloture.intake.upload import UnreadableError, Upload
from cloture.intake.yearly import bind_yearly
from cloture.resources import query
from cloture.settings.extracts import file_columns
from cloture.steps.load import deliveries, history
from cloture.steps.load.accounts import DATED_BY, account
from cloture.steps.load.records import Checks, Records, date_sql
from cloture.steps.triangles.as_at import Valuation
from cloture.store.site import Site

_ONLY_OTHER_AMOUNTS = "paid IS NULL AND (recovery IS NOT NULL OR case_reserve IS NOT NULL)"
_CHECKS: Checks = {
    "empty_paid": (
        "warning",
        Text(
            "this row has a recovery or a reserve, and its empty payment was read as 0. If one is missing, add it.",
            "cette ligne porte un recours ou une provision sans règlement, lu comme 0. S'il en manque un, ajoutez-le.",
        ),
    ),
    "far_later": (
        "warning",
        Text(
            "this date is years after the valuation date and after the other rows, so the row counts in no figure. "
            "Check its year.",
            "cette date suit de plusieurs années la date d'arrêté et les autres lignes : la ligne ne compte dans aucun "
            "chiffre. Vérifiez son année.",
        ),
    ),
}


def load_extract(
    site: Site, name: str, parts: Sequence[Part], valuation: Valuation, currency: str, amounts_in: int
) -> Result:
    """Every fault becomes a finding, so that one pass reports them all. A faulty extract has no snapshot.

    The note `lines:<name>` lists its lines, for `respell_lines`.
    """
    with site.connect() as connection, site.scratch() as scratch:
        records, reader = Records(site, connection), Reader(connection, scratch)
        for part in parts:
            try:
                records.add(part, _read(reader, site, name, part, _file_name(part, parts)))
            except UnreadableError as error:
                records.findings.append(error.finding)
        records.findings += [*deliveries.copies(records), *_foreign(records, currency), *_units(records, amounts_in)]
        records.findings += _without_rows(records)
        kept, snapshots = _assemble(records, name, valuation) if records.readings else (Tally(), {})
        result = account(name, records, kept, {} if records.refused else snapshots)
    lines = sorted(set(respellings(records.spellings("line")).values()))
    return replace(result, notes={**result.notes, **({f"lines:{name}": lines} if lines and result.snapshots else {})})


def _file_name(part: Part, parts: Sequence[Part]) -> str:
    """A row is known by its file and number, so two sheets of one workbook need two names."""
    sheets = {other.settings.sheet for other in parts if other.source == part.source}
    return f"{part.source.name} [{part.settings.sheet}]" if len(sheets) > 1 else part.source.name


def _read(reader: Reader, site: Site, name: str, part: Part, file: str) -> Reading:
    settings = part.settings
    upload = Upload(site.path(part.source), file, settings, f"extracts.{name}")
    if name == "triangles":
        return read_triangles(reader, upload, named=True)
    if settings.layout == "yearly":
        return reader.read_as(upload, name, scorer(upload, CLAIMS), lambda s: bind_yearly(upload, s), complete=True)
    if part.month and settings.constants.get("valuation_date") == "{period}":
        constants = settings.constants | {"valuation_date": str(part.month.end)}
        upload = replace(upload, settings=settings.model_copy(update={"constants": constants}))
    return reader.read(upload, file_columns(name, settings), complete=settings.layout == "snapshots")


def _assemble(records: Records, name: str, valuation: Valuation) -> tuple[Tally, dict[str, Snapshot]]:
    """The tally of the records kept, and the snapshots."""
    settings = records.parts[0].settings
    extract = file_columns(name, settings)
    records.stack()
    if records.refused or name == "triangles":
        return records.split()[0], {} if records.refused else _triangles(records, valuation)
    for column in records.readings[0].spellings:
        records.respell(column, respellings(records.spellings(column)))
    if any(part.month for part in records.parts):
        deliveries.join_months(records, extract)
    dated_by = "valuation_date" if settings.layout == "snapshots" else DATED_BY.get(name, "NULL")
    later = f"{dated_by} > {date_sql(valuation.period.end)}"
    kept, records.aside["later"] = records.split(later)
    if records.aside["later"].rows:
        far = query("load/far_later").format(record=extract.columns[0].name, date=dated_by)
        records.check(far, _CHECKS, valuation_date=valuation.period.end)
    if settings.layout != "rows":
        records.then(f"FROM {{before}} WHERE NOT {later}")
    if settings.layout == "yearly":
        history.unfold_years(records, valuation.period, valuation.fiscal_year_end)
    if settings.layout != "rows":
        return kept, history.claims_and_transactions(records, valuation.period)
    return kept, _rows(records, extract)


def _rows(records: Records, extract: Extract) -> dict[str, Snapshot]:
    if extract.name == "transactions" and any(reading.blanks.get("paid") for reading in records.readings):
        place = "_part, _file, _row, claim_id AS record, 'paid' AS \"column\", '' AS value"
        records.check(f"SELECT 'empty_paid' AS code, {place} FROM records WHERE {_ONLY_OTHER_AMOUNTS}", _CHECKS)
        records.then(f"SELECT * REPLACE (CASE WHEN {_ONLY_OTHER_AMOUNTS} THEN 0 ELSE paid END AS paid) FROM {{before}}")
    columns = [column.name for column in extract.columns]
    return {} if records.refused else {extract.name: records.snapshot(extract.name, columns)}


def _triangles(records: Records, valuation: Valuation) -> dict[str, Snapshot]:
    cells = []
    try:
        for reading in records.readings:
            found, findings = triangle_cells(reading, (valuation.period.month - valuation.fiscal_year_end) % 12)
            cells += found
            records.findings += findings
        cells = distinct(cells)
    except UnreadableError as error:
        records.findings.append(error.finding)
        return {}
    spelling = respellings(records.spellings("line"))
    lines, measures, origins, ages, values, files, rows = zip(*cells, strict=True)
    table = {
        "line": [spelling.get(line, line) for line in lines],
        "measure": measures,
        "origin": [origin.label for origin in origins],
        "age": pa.array(ages, pa.int64()),
        "value": pa.array(values, pa.decimal128(38, 6)),
        "_file": files,
        "_row": rows,
    }
    records.connection.register("cells", pa.table(table))
    return {"triangles": records.write("triangles", "FROM cells")}


def _without_rows(records: Records) -> Iterator[Finding]:
    """A monthly delivery may be empty. Validation refuses an empty extract, but knows no file to name."""
    for part, reading in zip(records.parts, records.readings, strict=True):
        if not reading.read.rows and not part.month:
            yield reading.upload.finding(
                "no_rows",
                "warning",
                "it has no row under its header. Export it again, or remove it.",
                "il n'y a aucune ligne sous l'en-tête. Exportez le fichier à nouveau ou retirez-le.",
            )


def _units(records: Records, amounts_in: int) -> Iterator[Finding]:
    for reading in records.readings:
        unit = reading.facts["unit_in_title"]
        if unit not in (None, amounts_in) and reading.read.amounts and not reading.upload.settings.scale:
            yield reading.upload.finding(
                "unit_in_title",
                "warning",
                "its title gives amounts in units of {unit:,}, and they were read in units of {amounts_in:,}. Set "
                "`scale` for this file in closing.toml, or amounts_in under [company] for all.",
                "son titre annonce des montants en unités de {unit:,}, et ils ont été lus en unités de {amounts_in:,}. "
                "Indiquez `scale` pour ce fichier dans closing.toml, ou amounts_in sous [company] pour tous.",
                unit=unit,
                amounts_in=amounts_in,
            )


def _foreign(records: Records, currency: str) -> Iterator[Finding]:
    for reading in records.readings:
        if reading.facts["currency"] not in (None, currency_of(currency)):
            yield reading.upload.finding(
                "foreign_currency",
                "warning",
                "its amounts are marked {found}, and the company's are in {currency}. They were not converted: if they "
                "need to be, use `scale` in closing.toml.",
                "ses montants sont libellés en {found}, et ceux de la société en {currency}. Ils n'ont pas été "
                "convertis : s'il le faut, utilisez `scale` dans closing.toml.",
                found=reading.facts["currency"],
                currency=currency,
            )
