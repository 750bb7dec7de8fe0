-- Grain: one line under a surplus that has claims with no sum insured.
SELECT line, count(*) AS claims, min(claim_id) AS example
FROM known_claims
ANTI JOIN sums_insured USING (claim_id)
WHERE line IN (SELECT line FROM selection WHERE isfinite(retained_line))
GROUP BY line
ORDER BY line
