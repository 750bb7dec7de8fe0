-- Grain: one line, origin and diagonal, from the line's first origin to the valuation date. Cumulative, in exact decimals.
-- Origins older than the plan's first are one origin, numbered -1. A cell in which nothing moved is there, as a zero.
WITH moved AS (
    SELECT line_no, origin, ($valuation - month) // step AS back, paid, change FROM movements JOIN plan USING (line_no)
    UNION ALL BY NAME
    SELECT line_no, origin, closed_back AS back, paid AS closed_cost FROM movements WHERE closed_back IS NOT NULL
    UNION ALL BY NAME
    SELECT line_no, origin, ($valuation - month) // step AS back, reported, closed FROM claim_counts JOIN plan USING (line_no)
),
totals AS (
    SELECT
        line_no, CASE WHEN origin < first_origin THEN -1 ELSE origin END AS origin, back,
        sum(paid) AS paid, sum(change) AS change, sum(closed_cost) AS closed_cost, sum(reported) AS reported, sum(closed) AS closed
    FROM moved JOIN spans USING (line_no)
    GROUP BY ALL
),
origins AS (
    SELECT line_no, step, unnest(generate_series(first_origin, $valuation, period)) AS origin, origin AS since
    FROM plan JOIN spans USING (line_no)
    UNION ALL
    SELECT line_no, step, -1, oldest FROM plan JOIN spans USING (line_no) WHERE oldest < first_origin
),
grid AS (
    SELECT line_no, step, origin, unnest(generate_series(0, ($valuation - since) // step)) AS back FROM origins
)
SELECT
    line_no,
    origin,
    $valuation - back * step AS month,
    coalesce(sum(totals.paid) OVER history, 0)::DOUBLE AS paid,
    coalesce(sum(change) OVER history, 0)::DOUBLE AS case_reserve,
    (coalesce(sum(totals.paid) OVER history, 0) + coalesce(sum(change) OVER history, 0))::DOUBLE AS incurred,
    coalesce(sum(reported) OVER history, 0)::DOUBLE AS reported_count,
    coalesce(sum(closed) OVER history, 0)::DOUBLE AS closed_count,
    coalesce(sum(totals.closed_cost) OVER history, 0)::DOUBLE AS closed_cost
FROM grid
LEFT JOIN totals USING (line_no, origin, back)
WINDOW history AS (PARTITION BY line_no, origin ORDER BY back DESC)
ORDER BY line_no, origin, month
