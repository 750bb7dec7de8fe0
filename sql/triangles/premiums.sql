-- Grain: one line, month in which cover starts, and month. Premium written, and earned day by day (both end days count).
-- Months after the valuation date hold the unearned premium. What is earned to each month end is rounded to six decimals,
-- so that a policy's months add up to its premium exactly.
WITH covers AS (
    SELECT line, start_date, greatest(end_date, start_date) AS last_day, sum(written_premium)::DECIMAL(38, 6) AS premium
    FROM known_policies
    GROUP BY ALL
),
months AS (
    SELECT
        *, month_of(start_date) AS start, last_day - start_date + 1 AS days,
        unnest(generate_series(start, least(month_of(last_day), $valuation + 120))) AS month
    FROM covers
),
to_date AS (
    SELECT
        line, start, month, premium,
        CASE WHEN month = least(month_of(last_day), $valuation + 120) THEN premium
             ELSE (premium::DOUBLE * (first_day(month + 1) - start_date) / days)::DECIMAL(38, 6) END AS at_end,
        CASE WHEN month = start THEN 0
             ELSE (premium::DOUBLE * (first_day(month) - start_date) / days)::DECIMAL(38, 6) END AS at_start
    FROM months
)
SELECT
    line, start, month,
    coalesce(sum(premium) FILTER (month = start), 0)::DOUBLE AS written,
    sum(at_end - at_start)::DOUBLE AS earned
FROM to_date
GROUP BY ALL
ORDER BY ALL
