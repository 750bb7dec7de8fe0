-- Grain: one old origin whose row stops at the triangle's last age, before the last diagonal.
SELECT NULL AS _file, NULL AS _row, concat_ws(', ', line, origin) AS record, NULL AS value
FROM unknown_cells
WHERE origin IS NOT NULL AND latest AND past_last_age
