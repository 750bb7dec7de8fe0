-- Grain: one transaction with the same number and claim as an earlier row. One payment may settle several claims.
-- `repeated` holds the hashes that several rows share.
SELECT _file, _row, claim_id AS record, transaction_id AS value
FROM known_transactions
WHERE transaction_id IS NOT NULL AND hash(transaction_id, claim_id) IN (FROM repeated)
QUALIFY row_number() OVER (PARTITION BY transaction_id, claim_id ORDER BY _file, _row) > 1
