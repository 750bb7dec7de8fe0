-- Grain: one claim of a selected line that may ever have been large, alone or with its event.
-- A quick and generous bound, which spares the other claims the cost of a history.
WITH bounds AS (
    SELECT claim_id, sum(greatest(paid, 0) + greatest(-recovery, 0)) + greatest(max(case_reserve), 0) AS bound
    FROM known_transactions
    GROUP BY claim_id
)
SELECT claim_id
FROM known_claims
JOIN selection USING (line)
JOIN bounds USING (claim_id)
WHERE bound::DOUBLE * greatest(pow(1 + $inflation, $price_year - (month_of(accident_date) - $renewal) // 12), 1)
          > least(claim_above, event_above)
   OR (event_id IS NOT NULL AND isfinite(event_above))
