-- Grain: one claim reported after the valuation date on which money had moved by then. It counts among the known.
INSERT INTO claims_paid_early
WITH later AS (
    FROM claims WHERE coalesce(report_date, accident_date) > valuation_date()
)
FROM later
WHERE claim_id IN (SELECT claim_id FROM known_transactions SEMI JOIN later USING (claim_id))
  AND claim_id NOT IN (SELECT claim_id FROM reported_claims SEMI JOIN later USING (claim_id))
