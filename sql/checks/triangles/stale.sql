-- Grain: one line given as triangles whose last paid diagonal is before the valuation date.
SELECT min(_file) AS _file, NULL AS _row, line AS record, first_day(max(month)::INTEGER + 1) - 1 AS value
FROM known_triangles
WHERE measure = 'paid'
GROUP BY line
HAVING max(month) < month_of(valuation_date())
