-- Grain: one cell given with all three of paid, case reserve and incurred, which miss each other by more than rounding.
SELECT
    i._file, i._row, concat_ws(', ', line, origin, age) AS record,
    amount(i.value) || ' ≠ ' || amount(p.value) || ' + ' || amount(c.value) AS value
FROM (FROM known_triangles WHERE measure = 'incurred') AS i
JOIN (FROM known_triangles WHERE measure = 'paid') AS p USING (line, origin, age)
JOIN (FROM known_triangles WHERE measure = 'case_reserve') AS c USING (line, origin, age)
WHERE abs(i.value - p.value - c.value) > CASE WHEN i.value % 1 = 0 AND p.value % 1 = 0 AND c.value % 1 = 0 THEN 1 ELSE 0.01 END
