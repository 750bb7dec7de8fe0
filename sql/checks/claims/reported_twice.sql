-- Grain: one claim with the same policy, line, accident date and kind as an earlier one, and no event to explain it.
-- `repeated` holds the hashes that several rows share.
SELECT _file, _row, claim_id AS record, 'cf. ' || first(claim_id) OVER same AS value
FROM known_claims
WHERE policy_id IS NOT NULL AND event_id IS NULL AND hash(policy_id, accident_date) IN (FROM repeated)
WINDOW same AS (PARTITION BY policy_id, line, accident_date, kind ORDER BY _file, _row)
QUALIFY claim_id <> first(claim_id) OVER same
