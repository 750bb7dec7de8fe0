"""Small files of the workspace's own, such as a mortality table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cloture.core.results import Source
from cloture.intake.reader import Reader
from cloture.intake.spec import Extract
from cloture.intake.upload import Upload
from cloture.store.site import Site, literal_path

if TYPE_CHECKING:
    import pandas as pd


def read_table(site: Site, source: Source, extract: Extract) -> pd.DataFrame:
    """The extract's columns, with money as floats, then `_file` and `_row`.

    No setting applies. Raises DataError for an unreadable or ambiguous cell, or an empty one in a required column.
    """
    with site.connect() as connection, site.scratch() as scratch:
        reading = Reader(connection, scratch).read(Upload(site.path(source), source.name), extract, complete=True)
        reading.raise_errors()
        return connection.read_parquet(literal_path(reading.path), hive_partitioning=False).df()
