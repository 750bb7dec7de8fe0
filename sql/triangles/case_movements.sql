-- Grain: one line, origin and diagonal. The change in case reserves since the diagonal before.
-- A balance stands until the claim's next one; of two on one day, the later row of the files stands.
-- Balances are first taken every $step months, the shortest step of any line.
WITH balances AS (
    SELECT
        claim_id,
        (($valuation - month_of(date)) // $step)::SMALLINT AS steps_back,
        arg_max(case_reserve, moment_of(date, position_of(_file, _row))) AS balance
    FROM known_transactions
    WHERE case_reserve IS NOT NULL
    GROUP BY ALL
),
changes AS (
    SELECT claim_id, steps_back, balance - lag(balance, 1, 0) OVER (PARTITION BY claim_id ORDER BY steps_back DESC) AS change
    FROM balances
)
SELECT line_no, origin, least(steps_back * $step, $valuation - event) // step AS back, sum(change) AS change
FROM changes
JOIN claim_origins USING (claim_id)
GROUP BY ALL
