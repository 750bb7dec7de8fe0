"""Finding the few rows of a large extract that may repeat another."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

HASHES_AT_ONCE = 16_000_000


def find_repeats(connection: DuckDBPyConnection, source: str, key: str, rows: int) -> None:
    """Leave in the table `repeated` each value of hash(key) that several rows of `source` have.

    Sorting hashes takes a third of the time that grouping on them does. Several passes keep the memory bounded.
    """
    passes = rows // HASHES_AT_ONCE + 1
    connection.execute("CREATE OR REPLACE TABLE repeated (code UBIGINT)")
    for part in range(passes):
        share = f"FROM (SELECT hash({key}) AS code FROM {source}) WHERE code % {passes} = {part}"
        codes = np.asarray(connection.execute(share).fetchnumpy()["code"])
        codes.sort()
        repeats = np.unique(codes[1:][codes[1:] == codes[:-1]])
        if len(repeats):
            connection.from_df(pd.DataFrame({"code": repeats})).insert_into("repeated")
