-- Grain: one claim, as its latest valuation describes it.
-- With no close date, it closed at the valuation since which its status is closed, or at the one that dropped it.
WITH closings AS (
    SELECT claim_id, max(valuation_date) AS closed_on FROM states WHERE is_closed AND NOT was_closed GROUP BY claim_id
)
SELECT
    claim_id,
    line,
    accident_date,
    report_date,
    CASE
        WHEN close_date IS NOT NULL THEN close_date
        WHEN is_closed THEN greatest(closed_on, report_date)
        WHEN next_valuation IS NOT NULL AND _whole THEN greatest(next_valuation, report_date)
    END AS close_date,
    policy_id,
    event_id,
    kind,
    sector,
    _file,
    _row
FROM states
LEFT JOIN closings USING (claim_id)
WHERE seen_next IS NULL
ORDER BY _part, _row
