-- Grain: one restated claim in one line and month of accident: the $most largest changes.
SELECT * EXCLUDE (_file, _row)
FROM restated_claims
ORDER BY abs(paid_now - paid_before) + abs(case_reserve_now - case_reserve_before) DESC, claim_id, line, accident_month
LIMIT $most
