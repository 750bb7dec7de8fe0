-- Grain: one claim, among the $most of its line whose incurred amount moved furthest, up or down.
-- Each close is read from its own extracts, so a claim that was restated or removed counts too.
WITH sides AS (
    SELECT true AS today, claim_id, date, paid, recovery, case_reserve, _file, _row FROM known_transactions
    UNION ALL
    SELECT false, claim_id, date, paid, recovery, case_reserve, _file, _row
    FROM previous_transactions
    WHERE date <= $previous::DATE
),
files AS (
    SELECT _file, dense_rank() OVER (ORDER BY _file) * 2147483648 AS first_row FROM (SELECT DISTINCT _file FROM sides)
),
balances AS (
    SELECT
        claim_id,
        today,
        sum(coalesce(paid, 0) - coalesce(recovery, 0)) AS paid,
        coalesce(arg_max(case_reserve, moment_of(date, first_row + _row)), 0) AS case_reserve
    FROM sides
    JOIN files USING (_file)
    GROUP BY ALL
),
moves AS (
    SELECT
        claim_id,
        sum(CASE WHEN today THEN 0 ELSE paid + case_reserve END) AS incurred_before,
        sum(CASE WHEN today THEN paid + case_reserve ELSE 0 END) AS incurred,
        sum(CASE WHEN today THEN paid ELSE -paid END) AS paid,
        CASE WHEN bool_and(today) THEN 'new' WHEN NOT bool_or(today) THEN 'removed' ELSE 'revised' END AS kind
    FROM balances
    GROUP BY claim_id
    HAVING incurred <> incurred_before
)
SELECT
    coalesce(known.line, earlier.line) AS line,
    claim_id,
    coalesce(known.accident_date, earlier.accident_date) AS accident_date,
    moves.kind,
    incurred_before::DOUBLE AS incurred_before,
    incurred::DOUBLE AS incurred,
    (moves.incurred - moves.incurred_before)::DOUBLE AS change,
    paid::DOUBLE AS paid
FROM moves
LEFT JOIN known_claims AS known USING (claim_id)
LEFT JOIN previous_claims AS earlier USING (claim_id)
WHERE coalesce(known.line, earlier.line) IS NOT NULL
QUALIFY row_number() OVER (PARTITION BY coalesce(known.line, earlier.line) ORDER BY abs(change) DESC, claim_id) <= $most
ORDER BY abs(change) DESC, claim_id
