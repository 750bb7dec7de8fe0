-- Grain: one line given with `prior`, which bears no date, and with cells after the valuation date.
SELECT min(_file) AS _file, NULL AS _row, line AS record, NULL AS value
FROM triangles
LEFT JOIN origin_starts USING (origin)
GROUP BY line
HAVING bool_or(origin = 'prior') AND max(start + age - 1) > month_of(valuation_date())
