"""Write a run's folder: whole, or not at all."""

from __future__ import annotations

import hashlib
import io
import json
import re
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.parquet as pq

from cloture.catalogue import figure_rows
from cloture.core.results import Result
from cloture.report.pack import Pack, published_tables
from cloture.report.write import draft_pack, finish_pack
from cloture.store.codec import to_arrow
from cloture.store.files import rename, write_files
from cloture.store.site import Site
from cloture.store.workspace import FORMAT

Draft = Mapping[str, bytes]

_FIGURES = pa.schema(
    {"key": pa.string(), "line": pa.string(), "segment": pa.string(), "value": pa.float64(), "unit": pa.string()}
)


def lay_out(pack: Pack) -> Draft:
    """All of a run's folder that an equal run would share. Only a published run gets figures and tables."""
    published = pack.manifest["status"] == "published"
    return {**(number_files(pack.result, pack.settings.company.currency) if published else {}), **draft_pack(pack)}


def publish(site: Site, pack: Pack, draft: Draft, folder: str) -> Result:
    """The folder is built in scratch space and renamed into place."""
    files = dict(sorted(finish_pack(pack, draft).items()))
    manifest = {**pack.manifest, "files": {name: hashlib.sha256(file).hexdigest() for name, file in files.items()}}
    files["manifest.json"] = json.dumps(manifest, indent=1, ensure_ascii=False).encode()
    with site.scratch() as scratch:
        write_files(scratch / "run", files)
        (site.root / folder).parent.mkdir(parents=True, exist_ok=True)
        rename(scratch / "run", site.root / folder)
    return Result()


def number_files(result: Result, currency: str) -> dict[str, bytes]:
    """figures.parquet and tables/. They hold no time and no run identifier: equal closes give equal bytes."""
    files = {"figures.parquet": _parquet(pa.Table.from_pylist(figure_rows(result.figures, currency), _FIGURES))}
    for name, table in published_tables(result).items():
        if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
            raise ValueError(f"table name {name!r} must be a plain lower-case word")
        files[f"tables/{name}.parquet"] = _parquet(to_arrow(table))
    return files


def _parquet(table: pa.Table) -> bytes:
    file = io.BytesIO()
    pq.write_table(table.replace_schema_metadata({"cloture_format": str(FORMAT)}), file)
    return file.getvalue()
