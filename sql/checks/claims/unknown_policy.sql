-- Grain: one claim whose policy is not in the policies extract.
SELECT _file, _row, claim_id AS record, policy_id AS value
FROM uncovered_claims
ANTI JOIN known_policies USING (policy_id)
