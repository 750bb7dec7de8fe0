-- Grain: one month of event and one month of payment of line $line_no. How many payments were made.
SELECT event, greatest(month_of(date), event) AS month, count(*) AS payments
FROM known_transactions
JOIN claim_origins USING (claim_id)
WHERE line_no = $line_no AND paid <> 0
GROUP BY ALL
