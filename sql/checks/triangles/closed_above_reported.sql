-- Grain: one cell with more claims closed than reported.
SELECT
    NULL AS _file, NULL AS _row, concat_ws(', ', line, origin, age) AS record,
    round(closed_count)::BIGINT || ' > ' || round(reported_count)::BIGINT AS value
FROM cells
WHERE closed_count > reported_count
