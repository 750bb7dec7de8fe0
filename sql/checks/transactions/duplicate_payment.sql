-- Grain: one payment with the same claim, date and amount as an earlier row.
-- `repeated` holds the hashes that several rows share.
SELECT _file, _row, claim_id AS record, amount(paid) AS value
FROM known_transactions
WHERE paid <> 0 AND hash(paid, claim_id, date) IN (FROM repeated)
QUALIFY row_number() OVER (PARTITION BY claim_id, date, paid ORDER BY _file, _row) > 1
