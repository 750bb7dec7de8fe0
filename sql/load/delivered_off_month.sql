-- Grain: one transaction that is not dated in the month of its delivery. The first delivery holds all the past.
SELECT 'off_month' AS code, _part, _file, _row, claim_id AS record, 'date' AS "column", date::VARCHAR AS value
FROM records
WHERE date > _month OR (last_day(date) < _month AND NOT _first)
