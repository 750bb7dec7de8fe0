-- Grain: one line and origin. Net payments dated after the previous close, and the part of them on new accidents.
WITH since AS (
    SELECT claim_id, coalesce(paid, 0) - coalesce(recovery, 0) AS net
    FROM known_transactions
    WHERE date > $previous::DATE
)
SELECT
    plan.line,
    claim_origins.origin,
    coalesce(sum(net), 0)::DOUBLE AS paid,
    coalesce(sum(net) FILTER (claim_origins.event > month_of($previous::DATE)), 0)::DOUBLE AS paid_new
FROM claim_origins
JOIN plan USING (line_no)
LEFT JOIN since USING (claim_id)
GROUP BY ALL
ORDER BY ALL
