-- Grain: one line, origin, month of event, month of movement, and diagonal on which a payment joins the closed cost.
-- Paid is net of recoveries. A balance stands until the claim's next one; of two on one day, the later row stands.
-- The last $recent months are kept apart. Earlier ones are merged $step at a time, and dated at the last of them.
WITH by_claim AS (
    SELECT
        claim_id,
        CASE WHEN back < $recent THEN back ELSE back - back % $step END::SMALLINT AS months_back,
        sum(coalesce(paid, 0) - coalesce(recovery, 0)) AS paid,
        arg_max(case_reserve, moment_of(date, position_of(_file, _row))) AS balance
    FROM (SELECT *, $valuation - month_of(date) AS back FROM known_transactions)
    GROUP BY claim_id, months_back
),
changes AS (
    SELECT
        claim_id, months_back, paid,
        balance - lag(balance, 1, 0 IGNORE NULLS) OVER (PARTITION BY claim_id ORDER BY months_back DESC) AS change
    FROM by_claim
)
SELECT
    line_no, origin, event,
    greatest($valuation - months_back, event) AS month,
    CASE WHEN closed IS NOT NULL THEN ($valuation - greatest(month, closed)) // step END AS closed_back,
    sum(paid) AS paid,
    sum(change) AS change
FROM changes
JOIN claim_origins USING (claim_id)
GROUP BY ALL
