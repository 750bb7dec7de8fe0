-- Grain: one cell whose incurred is below its paid, which makes its case reserves negative.
SELECT
    NULL AS _file, NULL AS _row, concat_ws(', ', line, origin, age) AS record,
    amount(incurred) || ' < ' || amount(paid) AS value
FROM cells
WHERE incurred < paid - 0.005
