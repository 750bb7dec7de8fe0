-- Grain: one claim known at the valuation date, placed in its origin.
-- Months count from year 0.
-- `event` is the month from which the claim is the insurer's liability: its accident, or its report for report origins.
WITH underwritten AS (
    SELECT c.claim_id, coalesce(max(p.start_date) FILTER (p.start_date <= c.accident_date), min(p.start_date)) AS start_date
    FROM known_claims AS c
    JOIN known_policies AS p USING (policy_id)
    WHERE p.written_premium >= 0 AND c.line IN (SELECT line FROM plan WHERE basis = 'underwriting')
    GROUP BY c.claim_id
),
dated AS (
    SELECT
        c.claim_id, plan.line_no, plan.period, plan.step, c.report_date, c.close_date,
        least(month_of(CASE plan.basis WHEN 'report' THEN c.report_date ELSE c.accident_date END), $valuation) AS event,
        CASE WHEN plan.basis <> 'underwriting' THEN event WHEN u.start_date IS NOT NULL THEN least(month_of(u.start_date), event) END AS start
    FROM known_claims AS c
    JOIN plan USING (line)
    LEFT JOIN underwritten AS u USING (claim_id)
)
SELECT
    claim_id,
    line_no,
    step,
    (start - (start - $fiscal_year_end) % period)::INTEGER AS origin,
    event::INTEGER AS event,
    greatest(month_of(report_date), event)::INTEGER AS reported,
    CASE WHEN close_date IS NOT NULL THEN greatest(month_of(close_date), event)::INTEGER END AS closed
FROM dated
