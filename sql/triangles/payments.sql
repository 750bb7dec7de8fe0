-- Grain: one line, origin, month of event, month of payment, and diagonal on which the payment joins the closed cost.
-- Diagonals count the line's steps back from the valuation date. Amounts are net of recoveries.
WITH moved AS (
    SELECT
        c.line_no, c.origin, c.event, c.closed, c.step,
        greatest(month_of(t.date), c.event) AS month,
        t.paid, t.recovery
    FROM known_transactions AS t
    JOIN claim_origins AS c USING (claim_id)
    WHERE t.paid <> 0 OR t.recovery <> 0
)
SELECT
    line_no, origin, event, month,
    CASE WHEN closed IS NOT NULL THEN (($valuation - greatest(month, closed)) // step)::SMALLINT END AS closed_back,
    coalesce(sum(paid), 0) - coalesce(sum(recovery), 0) AS paid,
    count(*) AS payments
FROM moved
GROUP BY ALL
