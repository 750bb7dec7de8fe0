-- Grain: one transaction dated before its claim's accident.
SELECT _file, _row, claim_id AS record, date || ' < ' || accident_date AS value
FROM suspect_transactions
WHERE date < accident_date
