-- Grain: one record dated after the valuation date, beyond two years in which no record is dated.
WITH later AS (SELECT _part, _file, _row, {record} AS record, {date} AS day FROM records WHERE {date} > $valuation_date),
gaps AS (
    SELECT day
    FROM (SELECT DISTINCT day FROM later)
    QUALIFY day - coalesce(lag(day) OVER (ORDER BY day), $valuation_date) > 731
)
SELECT 'far_later' AS code, _part, _file, _row, record, '{date}' AS "column", day::VARCHAR AS value
FROM later
WHERE day >= (SELECT min(day) FROM gaps)
