-- Grain: one claim whose position at the previous valuation date is not, in today's extracts, what it was then.
-- A claim that changed line or month of accident has two rows: out of its old place, and into its new one.
WITH compared AS (
    SELECT
        claim_id, line, month,
        today._file, today._row, was.paid IS NULL AS came, today.paid IS NULL AS went,
        coalesce(was.paid, 0) AS paid_before, coalesce(today.paid, 0) AS paid_now,
        coalesce(was.case_reserve, 0) AS case_reserve_before, coalesce(today.case_reserve, 0) AS case_reserve_now
    FROM (SELECT *, month_of(accident_date) AS month FROM positions_then) AS was
    FULL JOIN (SELECT *, month_of(accident_date) AS month FROM claim_positions) AS today USING (claim_id, line, month)
    WHERE was.paid IS DISTINCT FROM today.paid OR was.case_reserve IS DISTINCT FROM today.case_reserve
)
SELECT
    line, strftime(first_day(month), '%Y-%m') AS accident_month, claim_id,
    CASE WHEN count(*) OVER (PARTITION BY claim_id) > 1 THEN 'moved' WHEN came THEN 'added' WHEN went THEN 'removed'
         ELSE 'changed' END AS cause,
    paid_before, paid_now, case_reserve_before, case_reserve_now, _file, _row
FROM compared
