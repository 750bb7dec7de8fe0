-- Grain: one claim known at the valuation date, with what it had cost by then.
SELECT claim_id, line, accident_date, _file, _row, coalesce(paid, 0) AS paid, coalesce(case_reserve, 0) AS case_reserve
FROM known_claims
LEFT JOIN (
    SELECT
        claim_id,
        sum(coalesce(paid, 0) - coalesce(recovery, 0)) AS paid,
        arg_max(case_reserve, moment_of(date, position_of(_file, _row))) AS case_reserve
    FROM known_transactions
    GROUP BY claim_id
) USING (claim_id)
