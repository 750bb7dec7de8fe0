-- Grain: one claim's last row on a day that has several balances, where the claim's rows are not in date order.
SELECT _file, _row, claim_id AS record, date AS value
FROM suspect_transactions
WHERE out_of_order AND case_reserve IS NOT NULL
WINDOW same_day AS (PARTITION BY claim_id, date)
QUALIFY min(case_reserve) OVER same_day <> max(case_reserve) OVER same_day
    AND position_of(_file, _row) = max(position_of(_file, _row)) OVER same_day
