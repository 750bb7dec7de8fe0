-- Grain: one transaction dated between its claim's accident and its report.
SELECT _file, _row, claim_id AS record, date || ' < ' || report_date AS value
FROM suspect_transactions
WHERE date >= accident_date AND date < report_date
