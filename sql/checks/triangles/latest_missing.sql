-- Grain: one origin that has cells, but no paid on the last diagonal.
SELECT NULL AS _file, NULL AS _row, concat_ws(', ', line, origin, age) AS record, NULL AS value
FROM unknown_cells
WHERE origin IS NOT NULL AND latest AND NOT past_last_age
