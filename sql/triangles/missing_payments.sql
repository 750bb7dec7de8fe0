-- Grain: one row. How many payments line $line_no should show before month $first_payment, its first with any,
-- had its earlier claims been paid at the pace of its later ones.
WITH cohorts AS (
    SELECT event, count(*) AS claims FROM claim_origins WHERE line_no = $line_no GROUP BY event
),
by_lag AS (
    SELECT month - event AS lag, sum(payments) AS payments
    FROM payments WHERE line_no = $line_no AND event >= $first_payment GROUP BY lag
)
SELECT coalesce(sum(
    payments
    * (SELECT coalesce(sum(claims), 0) FROM cohorts WHERE event + lag < $first_payment)
    // (SELECT sum(claims) FROM cohorts WHERE event >= $first_payment AND event + lag <= $valuation)
), 0)::BIGINT AS expected
FROM by_lag
