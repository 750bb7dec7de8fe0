-- Grain: one claim that was reported or paid by the valuation date, but whose accident is later.
SELECT _file, _row, claim_id AS record, accident_date AS value
FROM claim_states
WHERE accident_date > valuation_date()
