"""A simulated national insurer as CSV: 20 lines, 12 years, five transactions a claim."""

from __future__ import annotations

from pathlib import Path

import duckdb

from cloture.store.files import flush

PERIOD = "2025-12"

_CLAIMS = """
CREATE VIEW book AS
SELECT
    n, 'C' || lpad(n::TEXT, 9, '0') AS claim_id, 'line' || lpad((n % 20)::TEXT, 2, '0') AS line,
    DATE '2014-01-01' + (hash(n, 1) % 4350)::INTEGER AS accident_date,
    accident_date + (hash(n, 2) % 30)::INTEGER AS report_date,
    (200 + pow(1.0 + hash(n, 3) % 1000, 2) / 50) AS cost,
    least(30 + pow(hash(n, 4) % 1000 / 1000, 3) * 2900, DATE '2025-12-31' - report_date) AS days
FROM range({claims}) AS numbers(n)
"""
_TRANSACTIONS = """
SELECT
    claim_id, report_date + (days * step / 5)::INTEGER AS date,
    (cost * (0.1 + step / 30))::DECIMAL(12, 2) AS paid,
    (cost * (5 - step) / 5)::DECIMAL(12, 2) AS case_reserve
FROM (SELECT *, unnest([1, 2, 3, 4, 5]) AS step FROM book)
"""


def write_workspace(root: Path, transactions: int, memory_limit: str = "1GB", by_date: bool = False) -> Path:
    """The transactions are written claim by claim, or `by_date`, as in a payments journal."""
    inbox = root / "inbox" / PERIOD
    inbox.mkdir(parents=True)
    company = '[company]\nname = "Simulated"\ncurrency = "MAD"\n'
    (root / "closing.toml").write_text(f'{company}[close]\nmemory_limit = "{memory_limit}"\n')
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        connection.execute(_CLAIMS.format(claims=transactions // 5))
        connection.sql("SELECT claim_id, line, accident_date, report_date FROM book").write_csv(
            str(inbox / "claims.csv")
        )
        order = "ORDER BY date, claim_id, paid" if by_date else ""
        connection.sql(_TRANSACTIONS + order).write_csv(str(inbox / "transactions.csv"))
    for path in inbox.iterdir():
        flush(path)  # or the first write of the close would wait for these
    return root
