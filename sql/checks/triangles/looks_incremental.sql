-- Grain: one line and measure whose amounts drop by a tenth or more at most of their steps, and at three at least.
WITH steps AS (
    SELECT _file, line, measure, value, lag(value) OVER (PARTITION BY line, measure, origin ORDER BY age) AS before
    FROM known_triangles
    WHERE measure IN ('paid', 'reported_count', 'closed_count')
)
SELECT
    min(_file) AS _file, NULL AS _row, line || ', ' || measure AS record,
    count(*) FILTER (steps.value < 0.9 * before) || ' / ' || count(*) AS value
FROM steps
WHERE before > 0
GROUP BY line, measure
HAVING count(*) FILTER (steps.value < 0.9 * before) > greatest(2, count(*) / 2)
