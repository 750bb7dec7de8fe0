-- Grain: one line (null for the company) and one group of open claims: all, a kind, a sector, or a size band in an origin.
-- A band runs from above one bound up to the next. Sums of squares are exact, so the deviation never depends on order.
WITH banded AS (
    SELECT
        *,
        len(list_filter($bounds::DOUBLE[], lambda bound: case_reserve > bound)) AS band,
        round(case_reserve, 3)::DECIMAL(38, 3) AS rounded
    FROM open_claims
)
SELECT
    line,
    CASE WHEN grouping(kind) = 0 THEN 'kind' WHEN grouping(sector) = 0 THEN 'sector'
         WHEN grouping(band) = 0 THEN 'size' ELSE 'all' END AS breakdown,
    coalesce(kind, sector) AS category,
    origin,
    CASE WHEN band > 0 THEN ($bounds::DOUBLE[])[band] END AS above,
    ($bounds::DOUBLE[])[band + 1] AS up_to,
    count(*) AS claims,
    sum(case_reserve)::DOUBLE / count(*) AS mean,
    CASE WHEN count(*) > 1
         THEN sqrt(greatest(sum(rounded * rounded)::DOUBLE - sum(rounded)::DOUBLE ** 2 / count(*), 0) / (count(*) - 1))
    END AS deviation,
    max(case_reserve)::DOUBLE AS maximum,
    sum(case_reserve)::DOUBLE AS total
FROM banded
GROUP BY ROLLUP (line), GROUPING SETS ((), (kind), (sector), (band, origin))
HAVING count(*) > 0
ORDER BY line NULLS FIRST, breakdown, category, origin, above NULLS FIRST
