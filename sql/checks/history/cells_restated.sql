-- Grain: one cell that the previous close's triangles extract gave, and that today's gives differently.
-- `prior` and premiums are left out: they stand at each valuation date, and so may change.
SELECT
    today._file, today._row, concat_ws(', ', line, measure, origin, age) AS record,
    amount(was.value) || ' → ' || amount(today.value) AS value
FROM known_triangles AS today
JOIN cells_then AS was USING (line, measure, origin, age)
WHERE was.value <> today.value AND origin <> 'prior'
