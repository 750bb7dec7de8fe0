-- Grain: one line, ledger measure and day.
WITH moved AS (
    SELECT line, date, coalesce(sum(paid), 0) AS payments, coalesce(sum(recovery), 0) AS recoveries
    FROM known_transactions JOIN (SELECT claim_id, line FROM known_claims) USING (claim_id)
    GROUP BY ALL
)
SELECT line, 'paid' AS measure, date, (payments - recoveries)::DOUBLE AS amount FROM moved
UNION ALL SELECT line, 'payments', date, payments FROM moved
UNION ALL SELECT line, 'recoveries', date, recoveries FROM moved
UNION ALL SELECT line, 'reported_count', report_date, count(*) FROM reported_claims GROUP BY line, report_date
UNION ALL SELECT line, 'written_premium', start_date, sum(written_premium) FROM known_policies GROUP BY line, start_date
