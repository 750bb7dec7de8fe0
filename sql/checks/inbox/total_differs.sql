-- Grain: one money column of a file whose total row differs from the sum of its records by more than rounding.
SELECT file AS _file, row AS _row, "column" AS record, amount(stated) || ' ≠ ' || amount(found) AS value
FROM stated_totals
WHERE differs
