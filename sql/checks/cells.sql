-- Grain: one line, origin and age of the built triangles, with its measures side by side.
-- `start` and `month` are on the calendar, or on a scale of their own for origins that are just ranks.
SELECT
    line, origin, period, age::INTEGER AS age,
    coalesce(month_of(origin_start::DATE), try_cast(origin AS INTEGER) * period) AS start,
    start + age::INTEGER - 1 AS month,
    max(value) FILTER (measure = 'paid') AS paid,
    max(value) FILTER (measure = 'incurred') AS incurred,
    max(value) FILTER (measure = 'reported_count') AS reported_count,
    max(value) FILTER (measure = 'closed_count') AS closed_count
FROM built
WHERE age IS NOT NULL
GROUP BY line, origin, period, age, origin_start
