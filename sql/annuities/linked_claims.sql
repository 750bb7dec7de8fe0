-- One row per claim that an annuitant names: its line, its accident date and its case reserve at $valuation.
WITH linked AS (
    SELECT claim_id, line, accident_date
    FROM claims
    WHERE claim_id IN (SELECT claim_id FROM annuitants)
),

balances AS (
    SELECT claim_id, case_reserve
    FROM transactions
    WHERE date <= $valuation AND case_reserve IS NOT NULL AND claim_id IN (SELECT claim_id FROM linked)
    QUALIFY row_number() OVER (PARTITION BY claim_id ORDER BY date DESC, _file DESC, _row DESC) = 1
)

SELECT claim_id, line, accident_date, coalesce(case_reserve, 0)::DOUBLE AS case_reserve
FROM linked
LEFT JOIN balances USING (claim_id)
ORDER BY claim_id
