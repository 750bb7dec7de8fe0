-- Grain: one row. The first month in which line $line_no has a payment, and how many it should show before that
-- month, had its earlier claims been paid at the pace of its later ones.
WITH cohorts AS (
    SELECT event, count(*) AS claims FROM claim_origins WHERE line_no = $line_no GROUP BY event
),
first AS (
    SELECT min(month) AS first_payment FROM payments_by_lag
),
by_lag AS (
    SELECT first_payment, month - event AS lag, sum(payments) AS payments
    FROM payments_by_lag, first WHERE event >= first_payment GROUP BY ALL
)
SELECT
    (FROM first) AS first_payment,
    coalesce(sum(
        payments
        * (SELECT coalesce(sum(claims), 0) FROM cohorts WHERE event + lag < first_payment)
        // (SELECT sum(claims) FROM cohorts WHERE event >= by_lag.first_payment AND event + lag <= $valuation)
    ), 0)::BIGINT AS expected
FROM by_lag
