-- Grain: one origin that has no cell at all, shown by the age that it has reached.
SELECT
    NULL AS _file, NULL AS _row, line AS record,
    CASE WHEN start > 12 * 1900 THEN first_day(start::INTEGER)::TEXT ELSE 'age ' || age END AS value
FROM unknown_cells
WHERE origin IS NULL AND latest
