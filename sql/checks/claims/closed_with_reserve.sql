-- Grain: one closed claim that still holds a case reserve.
SELECT _file, _row, claim_id AS record, amount(case_reserve) AS value
FROM claim_states
WHERE close_date IS NOT NULL AND case_reserve <> 0
