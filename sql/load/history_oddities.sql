-- Grain: one oddity in a claim's history, at the row that shows it.
SELECT 'claim_reopened' AS code, _part, _file, _row, claim_id AS record, 'status' AS "column", status AS value
FROM states WHERE was_closed AND NOT is_closed
UNION ALL
SELECT 'unknown_status', _part, _file, _row, claim_id, 'status', status
FROM states WHERE NOT is_closed AND NOT list_contains($open, status) AND status IS NOT NULL
UNION ALL
SELECT CASE WHEN _whole THEN 'claim_vanished' ELSE 'reserve_carried' END, _part, _file, _row, claim_id, 'valuation_date', valuation_date::VARCHAR
FROM states WHERE seen_next IS NULL AND next_valuation IS NOT NULL AND (_whole OR case_reserve <> 0)
UNION ALL
SELECT 'history_gap', _part, _file, _row, claim_id, 'valuation_date', valuation_date::VARCHAR
FROM states WHERE seen_next > next_valuation AND _whole
UNION ALL
SELECT 'claim_changed', _part, _file, _row, claim_id, 'line', line_before || ' → ' || line
FROM states WHERE line <> line_before
UNION ALL
SELECT 'claim_changed', _part, _file, _row, claim_id, 'accident_date', accident_before || ' → ' || accident_date
FROM states WHERE accident_date <> accident_before
UNION ALL
SELECT 'claim_changed', _part, _file, _row, claim_id, 'report_date', report_before || ' → ' || report_date
FROM states WHERE report_date <> report_before
UNION ALL
SELECT 'payments_before_file', _part, _file, _row, claim_id, 'report_date', report_date::VARCHAR
FROM states WHERE _incremental AND line_before IS NULL AND report_date <= valuation_date - INTERVAL 1 YEAR
