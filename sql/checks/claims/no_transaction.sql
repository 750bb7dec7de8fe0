-- Grain: one open claim with no transaction at all, and so no reserve.
SELECT _file, _row, claim_id AS record, report_date AS value
FROM claim_states
WHERE close_date IS NULL AND first_date IS NULL AND _row IS NOT NULL
