-- Grain: one listed claim, or the pool of all other claims of a line and treaty year, and one twelve months back.
-- Payments net of recoveries and the change in case reserves, summed as exact decimals. A claim with no history adds 0.
SELECT
    line,
    ((month_of(least(accident_date, valuation_date())) - $renewal) // 12)::BIGINT AS year,
    listed.claim_id,
    CASE WHEN listed.claim_id IS NOT NULL THEN accident_date END::TIMESTAMP AS accident_date,
    listed.event_id,
    listed.sum_insured,
    coalesce(years_back, 0)::BIGINT AS years_back,
    coalesce(sum(paid), 0)::DOUBLE AS paid,
    coalesce(sum(change), 0)::DOUBLE AS change
FROM known_claims
JOIN selection USING (line)
LEFT JOIN claim_history USING (claim_id)
LEFT JOIN listed_claims AS listed ON listed.claim_id = known_claims.claim_id
GROUP BY ALL
ORDER BY ALL
