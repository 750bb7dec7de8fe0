"""Write a run's folder: whole, or not at all."""

from __future__ import annotations

import json
import re
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from cloture.catalogue import figure_rows
from cloture.core.results import Result
from cloture.report.pack import Pack, published_tables
from cloture.report.write import write_pack
from cloture.store.codec import to_arrow
from cloture.store.files import flush, rename, sha256_of
from cloture.store.site import Site
from cloture.store.workspace import FORMAT

_FIGURES = pa.schema(
    {"key": pa.string(), "line": pa.string(), "segment": pa.string(), "value": pa.float64(), "unit": pa.string()}
)


def publish(site: Site, pack: Pack, folder: str) -> Result:
    """The folder is built in scratch space and renamed into place. Only a published run gets figures and tables."""
    with site.scratch() as scratch:
        draft = scratch / "run"
        draft.mkdir()
        if pack.manifest["status"] == "published":
            write_numbers(pack.result, pack.settings.company.currency, draft)
        write_pack(pack, draft)
        manifest = {**pack.manifest, "files": hash_files(draft)}
        (draft / "manifest.json").write_bytes(json.dumps(manifest, indent=1, ensure_ascii=False).encode())
        for path in draft.rglob("*.*"):
            flush(path)
        (site.root / folder).parent.mkdir(parents=True, exist_ok=True)
        rename(draft, site.root / folder)
    return Result()


def write_numbers(result: Result, currency: str, folder: Path) -> None:
    """figures.parquet and tables/. They hold no time and no run identifier: equal closes give equal bytes."""
    (folder / "tables").mkdir()
    _write(pa.Table.from_pylist(figure_rows(result.figures, currency), _FIGURES), folder / "figures.parquet")
    for name, table in published_tables(result).items():
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
            raise ValueError(f"table name {name!r} must be a plain lower-case word")
        _write(to_arrow(table), folder / "tables" / f"{name}.parquet")


def hash_files(folder: Path) -> dict[str, str]:
    return {path.relative_to(folder).as_posix(): sha256_of(path) for path in sorted(folder.rglob("*.*"))}


def _write(table: pa.Table, path: Path) -> None:
    pq.write_table(table.replace_schema_metadata({"cloture_format": str(FORMAT)}), path)
