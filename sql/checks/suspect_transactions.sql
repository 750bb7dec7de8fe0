-- Grain: one transaction of a claim whose state shows something out of order, with that claim's dates.
-- Where a claim has several rows, its transactions are compared with the first, which is the one that a waiver keeps.
WITH suspects AS (
    SELECT claim_id
    FROM claim_states
    WHERE _row IS NULL OR first_date < greatest(accident_date, report_date) OR last_payment > close_date OR out_of_order
)
SELECT t.*, c._row IS NULL AS orphan, c.accident_date, c.report_date, c.close_date, c.out_of_order
FROM known_transactions AS t
JOIN (
    SELECT DISTINCT ON (claim_id) * FROM claim_states SEMI JOIN suspects USING (claim_id) ORDER BY claim_id, _file, _row
) AS c USING (claim_id)
