-- Grain: one line, origin, month of event and month. The claims reported and closed in that month.
SELECT line_no, origin, event, month, sum(reported)::BIGINT AS reported, sum(closed)::BIGINT AS closed
FROM (
    SELECT line_no, origin, event, reported AS month, count(*) AS reported, 0 AS closed
    FROM claim_origins WHERE claim_origins.reported <= $valuation GROUP BY ALL
    UNION ALL
    SELECT line_no, origin, event, closed, 0, count(*)
    FROM claim_origins WHERE claim_origins.closed IS NOT NULL GROUP BY ALL
)
GROUP BY ALL
