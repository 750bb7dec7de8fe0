"""From archived files to typed snapshots."""

from cloture.core.errors import DataError
from cloture.core.names import fold
from cloture.core.results import Result, Source
from cloture.intake.spec import Extract
from cloture.store.site import Site

_TYPES = {"money": "DECIMAL(18,6)", "number": "DOUBLE", "integer": "BIGINT", "date": "DATE"}


def load_extract(site: Site, source: Source, extract: Extract) -> Result:
    with site.connect() as db, site.scratch() as folder:
        raw = db.read_csv(str(site.path(source)), all_varchar=True, header=True)
        heads = {fold(head): head for head in raw.columns}
        parts = []
        for column in extract.columns:
            head = next((heads[fold(n)] for n in (column.name, *column.aliases) if fold(n) in heads), None)
            if head is None and column.required:
                raise DataError(f"{source.name} has no column {column.name}.")
            cell = f'"{head}"' if head else "NULL"
            parts.append(f'CAST({cell} AS {_TYPES.get(column.kind, "VARCHAR")}) AS "{column.name}"')
        typed = raw.project(", ".join(parts) + f", '{source.name}' AS _file, row_number() OVER () + 1 AS _row")
        typed.write_parquet(str(folder / "a.parquet"))
        snapshot = site.keep_snapshot(extract.name, folder / "a.parquet", raw.shape[0])
    return Result(snapshots={extract.name: snapshot})
