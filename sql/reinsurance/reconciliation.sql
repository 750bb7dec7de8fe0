-- Grain: one loss of the reinsurance department's list, or one claim that is large enough to belong on it.
-- Lines known only by triangles are left out.
WITH listed AS (
    SELECT l.* REPLACE (coalesce(s.line, l.line) AS line)
    FROM large_losses AS l
    LEFT JOIN spellings AS s ON s.spelt = l.line
    WHERE accident_date <= valuation_date()
      AND coalesce(s.line, l.line) NOT IN (SELECT line FROM selection EXCEPT SELECT line FROM known_claims)
),
books AS (
    SELECT claim_id, line, accident_date, claim_above, coalesce(paid, 0) AS paid, coalesce(incurred, 0) AS incurred
    FROM known_claims
    JOIN selection USING (line)
    LEFT JOIN (SELECT claim_id, sum(paid) AS paid, sum(paid + change) AS incurred FROM claim_history GROUP BY claim_id)
        USING (claim_id)
),
compared AS (
    SELECT
        coalesce(b.line, l.line) AS line,
        claim_id,
        CASE
            WHEN b.line IS NULL THEN 'not_in_claims'
            WHEN l.line IS NULL THEN 'not_in_list'
            WHEN b.line <> l.line OR b.accident_date <> l.accident_date THEN 'details_differ'
            WHEN abs(b.incurred - l.incurred) > $tolerance OR abs(b.paid - l.paid) > $tolerance THEN 'amounts_differ'
            ELSE 'agreed'
        END AS status,
        l.incurred::DOUBLE AS listed_incurred, b.incurred::DOUBLE AS incurred,
        l.paid::DOUBLE AS listed_paid, b.paid::DOUBLE AS paid,
        (coalesce(l.incurred, 0) - coalesce(b.incurred, 0))::DOUBLE AS gap,
        l._file AS file, l._row AS row
    FROM books AS b
    FULL JOIN listed AS l USING (claim_id)
    WHERE l.line IS NOT NULL OR b.incurred > b.claim_above
)
FROM compared
ORDER BY status = 'agreed', abs(gap) DESC, claim_id
