-- Grain: one claim whose accident falls in none of its policy's periods of cover.
SELECT _file, _row, claim_id AS record, accident_date AS value
FROM uncovered_claims
SEMI JOIN known_policies USING (policy_id)
