-- Grain: one claim that can reach a layer, alone or with its event, or that a surplus takes.
-- Amounts are compared at the prices of $price_year, and an event's are rounded so that their sum has no order.
WITH sized AS (
    SELECT
        claim_id, event_id, sum_insured, claim_above, event_above,
        greatest(peak, 0) * pow(1 + $inflation, $price_year - (month_of(accident_date) - $renewal) // 12) AS size,
        $with_surplus AND sum_insured > retained_line AS in_surplus
    FROM (SELECT claim_id, max(peak) AS peak FROM claim_history GROUP BY claim_id)
    JOIN known_claims USING (claim_id)
    JOIN selection USING (line)
    LEFT JOIN sums_insured USING (claim_id)
),
events AS (
    SELECT event_id FROM sized
    WHERE event_id IS NOT NULL AND isfinite(event_above)
    GROUP BY event_id
    HAVING sum(ceil(size * 100)::HUGEINT) > 100 * min(event_above)
)
SELECT claim_id, event_id, sum_insured
FROM sized
WHERE size > least(claim_above, event_above)
   OR in_surplus
   OR (isfinite(event_above) AND event_id IN (FROM events))
