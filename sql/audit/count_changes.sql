-- Grain: one row. A removed and an added row with the same key are one changed row.
SELECT
    coalesce(sum(gone - least(gone, come)), 0)::BIGINT AS removed,
    coalesce(sum(come - least(gone, come)), 0)::BIGINT AS added,
    coalesce(sum(least(gone, come)), 0)::BIGINT AS changed
FROM (
    SELECT count(*) FILTER (side = 'before') AS gone, count(*) FILTER (side = 'after') AS come
    FROM changed_rows
    GROUP BY {key}
);
