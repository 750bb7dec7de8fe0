-- Grain: one claim that has brought in more than was paid on it.
SELECT _file, _row, claim_id AS record, amount(paid) AS value
FROM claim_states
WHERE paid < 0 AND _row IS NOT NULL
