-- Grain: one claim reported more than $months months after its accident.
SELECT _file, _row, claim_id AS record, report_date AS value
FROM claim_states
WHERE month_of(report_date) - month_of(accident_date) > $months AND report_date <= valuation_date()
