-- Grain: one cell that a line's paid triangle should hold and does not, from its first known diagonal to its last.
-- `past_last_age` marks the cells of old origins that lie beyond the triangle's last age.
WITH spans AS (
    SELECT line, period, min(start) AS first_start, min(month) AS first_month, max(month) AS last_month, max(age) AS last_age
    FROM cells WHERE paid IS NOT NULL GROUP BY ALL
),
origins AS (
    SELECT *, unnest(generate_series(first_start, last_month, period)) AS start FROM spans
),
expected AS (
    SELECT *, unnest(generate_series(last_month, greatest(start, first_month), -period)) AS month FROM origins
)
SELECT
    line, origin, start, month - start + 1 AS age, month = last_month AS latest, month - start + 1 > last_age AS past_last_age
FROM expected
LEFT JOIN (SELECT DISTINCT line, start, origin FROM cells) USING (line, start)
ANTI JOIN (FROM cells WHERE paid IS NOT NULL) USING (line, start, month)
