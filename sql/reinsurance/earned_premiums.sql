-- Grain: one line, treaty year and sum insured (null for the risks that no surplus can take).
-- Premium earned day by day up to the valuation date; both end days count.
-- `written` is that of the covers that start in the year, and `first_month` the earliest start of those that it earns.
WITH covers AS (
    SELECT
        line, start_date, greatest(end_date, start_date) AS last_day,
        CASE WHEN sum_insured * greatest(pow(1 + $inflation, $price_year - year(start_date) + 1), 1) > retained_line
             THEN sum_insured::DOUBLE END AS sum_insured,
        sum(written_premium) AS written
    FROM (SELECT * RENAME (line AS spelt) FROM known_policies)
    JOIN spellings USING (spelt)
    JOIN selection USING (line)
    GROUP BY ALL
),
years AS (
    SELECT
        *, least(last_day, valuation_date()) AS until,
        unnest(generate_series((month_of(start_date) - $renewal) // 12, (month_of(until) - $renewal) // 12)) AS year
    FROM covers
)
SELECT
    line, year::BIGINT AS year, sum_insured,
    sum((
        written::DOUBLE / (last_day - start_date + 1)
        * (least(until + 1, first_day(12 * year + 12 + $renewal)) - greatest(start_date, first_day(12 * year + $renewal)))
    )::DECIMAL(38, 6))::DOUBLE AS premium,
    coalesce(sum(written) FILTER (year = (month_of(start_date) - $renewal) // 12), 0)::DOUBLE AS written,
    min(month_of(start_date))::BIGINT AS first_month
FROM years
GROUP BY ALL
ORDER BY ALL
