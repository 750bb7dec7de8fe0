-- Grain: one row per row that one snapshot holds more often than the other. `side` is before or after.
CREATE TEMP TABLE changed_rows AS
WITH both_sides AS NOT MATERIALIZED (
    SELECT 'before' AS side, {place}, {columns}, row({columns}) AS content FROM old
    UNION ALL
    SELECT 'after' AS side, {place}, {columns}, row({columns}) AS content FROM new
),
unequal AS (
    SELECT content, count(*) FILTER (side = 'after') - count(*) FILTER (side = 'before') AS surplus
    FROM both_sides
    GROUP BY content
    HAVING surplus <> 0
)
SELECT both_sides.* EXCLUDE (content)
FROM both_sides
JOIN unequal ON unequal.content IS NOT DISTINCT FROM both_sides.content
WHERE (side = 'after') = (surplus > 0)
QUALIFY row_number() OVER (PARTITION BY both_sides.content ORDER BY _file DESC, _row DESC) <= abs(surplus);
