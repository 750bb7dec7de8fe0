-- Grain: one claim known at the valuation date, or one claim number that only the transactions hold.
-- The transactions are read once here, for all the checks that compare them with their claim.
WITH moved AS (
    SELECT
        claim_id,
        min(date) AS first_date,
        max(CASE WHEN paid > 0 THEN date END) AS last_payment,
        sum(coalesce(paid, 0) - coalesce(recovery, 0)) AS paid,
        arg_max(case_reserve, moment) AS case_reserve,
        max(moment) AS last_moment,
        max(position) AS last_position
    FROM (SELECT *, position_of(_file, _row) AS position, moment_of(date, position) AS moment FROM known_transactions)
    WHERE claim_id IS NOT NULL
    GROUP BY claim_id
)
SELECT
    claim_id, line, accident_date, report_date, close_date, kind, sector, _file, _row,
    first_date, last_payment, paid, case_reserve,
    day_of(last_moment) AS last_date,
    last_moment <> moment_of(last_date, last_position) AS out_of_order
FROM known_claims
FULL JOIN moved USING (claim_id)
