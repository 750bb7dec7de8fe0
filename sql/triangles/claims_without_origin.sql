-- Grain: at most one row. The first claim that has no underwriting origin, and how many there are.
SELECT c._file, c._row, c.claim_id, count(*) OVER () AS claims
FROM known_claims AS c
JOIN claim_origins USING (claim_id)
WHERE origin IS NULL
ORDER BY c._file, c._row
LIMIT 1
