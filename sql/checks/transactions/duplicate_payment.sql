-- Grain: one payment with the same claim, date and amount as an earlier row. Hashes find the few worth comparing.
WITH repeated AS (
    SELECT hash(claim_id, date, paid) AS code FROM known_transactions WHERE paid <> 0 GROUP BY code HAVING count(*) > 1
)
SELECT _file, _row, claim_id AS record, amount(paid) AS value
FROM known_transactions
WHERE paid <> 0 AND hash(claim_id, date, paid) IN (FROM repeated)
QUALIFY row_number() OVER (PARTITION BY claim_id, date, paid ORDER BY _file, _row) > 1
