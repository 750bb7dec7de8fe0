-- Grain: one row. Whether the data hold case reserves, closing dates, and policies that claims refer to.
SELECT
    EXISTS (FROM claim_states WHERE case_reserve IS NOT NULL) AS reserves,
    EXISTS (FROM claim_states WHERE close_date IS NOT NULL) AS closures,
    EXISTS (FROM known_policies) AND EXISTS (FROM known_claims WHERE policy_id IS NOT NULL) AS policies
