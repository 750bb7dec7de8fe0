-- Grain: one earlier origin of line $line_no whose events, which span $horizon months, are all past.
-- What came from events of its first $age months, and from all. Every event is followed for the same number of months.
WITH observed AS (
    SELECT origin, event, month, paid FROM movements WHERE line_no = $line_no
    UNION ALL BY NAME
    SELECT origin, event, month, reported FROM claim_counts WHERE line_no = $line_no
)
SELECT
    origin,
    coalesce(sum(reported) FILTER (event - origin < $age), 0)::DOUBLE AS early_claims,
    coalesce(sum(reported), 0)::DOUBLE AS claims,
    coalesce(sum(paid) FILTER (event - origin < $age), 0)::DOUBLE AS early_paid,
    coalesce(sum(paid), 0)::DOUBLE AS paid
FROM observed
WHERE origin >= $first_origin AND month - event <= $valuation - (origin + $horizon - 1)
GROUP BY origin
ORDER BY origin
