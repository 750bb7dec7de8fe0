-- Grain: one claim of a line under a surplus, whose policy gives a sum insured.
-- Of a policy's rows, the last one to start by the day of the accident stands; failing any, the first.
SELECT
    c.claim_id,
    coalesce(
        arg_max(p.sum_insured, (p.start_date, p._file, p._row)) FILTER (p.start_date <= c.accident_date),
        arg_min(p.sum_insured, (p.start_date, p._file, p._row))
    )::DOUBLE AS sum_insured
FROM known_claims AS c
JOIN known_policies AS p USING (policy_id)
WHERE p.sum_insured > 0 AND c.claim_id IN (FROM followed) AND c.line IN (SELECT line FROM selection WHERE isfinite(retained_line))
GROUP BY c.claim_id
