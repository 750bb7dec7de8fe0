-- Grain: one payment made after its claim was closed.
SELECT _file, _row, claim_id AS record, date || ' > ' || close_date AS value
FROM suspect_transactions
WHERE paid > 0 AND date > close_date
