-- Grain: one listed claim, or the pool of all other claims of a line and treaty year, and one twelve months back.
-- Payments net of recoveries and the change in case reserves, summed as exact decimals.
SELECT
    line,
    ((month_of(least(accident_date, valuation_date())) - $renewal) // 12)::BIGINT AS year,
    listed.claim_id,
    CASE WHEN listed.claim_id IS NOT NULL THEN accident_date END::TIMESTAMP AS accident_date,
    listed.event_id,
    listed.sum_insured,
    years_back::BIGINT AS years_back,
    sum(paid)::DOUBLE AS paid,
    sum(change)::DOUBLE AS change
FROM claim_history
JOIN known_claims USING (claim_id)
LEFT JOIN listed_claims AS listed ON listed.claim_id = claim_history.claim_id
GROUP BY ALL
ORDER BY ALL
