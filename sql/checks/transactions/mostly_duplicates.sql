-- Grain: at most one row. The first repeated payment, where ten or more, and a quarter of all payments, are repeats.
-- `offenders` holds the rows of duplicate_payment.sql.
SELECT file AS _file, row AS _row, record, value
FROM offenders
QUALIFY count(*) OVER () >= greatest(10, (SELECT count(*) / 4 FROM known_transactions WHERE paid <> 0))
ORDER BY file, row
LIMIT 1
