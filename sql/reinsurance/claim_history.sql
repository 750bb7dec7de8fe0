-- Grain: one claim of the view `followed`, and one twelve months back from the valuation date in which it moved.
-- Movements older than $depth years are taken together. Of two balances on one day, the later row of the files stands.
-- `peak` bounds what a treaty can see of the claim at that date.
WITH years AS (
    SELECT
        claim_id,
        least(($valuation - month_of(date)) // 12, $depth)::SMALLINT AS years_back,
        coalesce(sum(paid), 0) - coalesce(sum(recovery), 0) AS paid,
        arg_max(case_reserve, moment_of(date, position_of(_file, _row))) FILTER (case_reserve IS NOT NULL) AS balance
    FROM known_transactions
    SEMI JOIN followed USING (claim_id)
    GROUP BY ALL
)
SELECT
    claim_id,
    years_back,
    paid::DECIMAL(18, 6) AS paid,
    coalesce(balance - lag(balance, 1, 0 IGNORE NULLS) OVER history, 0)::DECIMAL(18, 6) AS change,
    (sum(paid) OVER history + greatest(last_value(balance IGNORE NULLS) OVER history, 0))::DOUBLE AS peak
FROM years
WINDOW history AS (PARTITION BY claim_id ORDER BY years_back DESC)
