-- Grain: one open claim whose case reserve has stood, with no transaction, for more than $months months.
SELECT _file, _row, claim_id AS record, last_date AS value
FROM claim_states
WHERE close_date IS NULL AND case_reserve <> 0 AND _row IS NOT NULL
  AND month_of(valuation_date()) - month_of(last_date) > $months
