-- Grain: one claim at one valuation, beside its state at the valuation before.
-- `records` has the amounts as the file gives them: to date, or of the period where `_incremental`.
CREATE OR REPLACE TEMP TABLE states AS
WITH calendar AS (
    SELECT _book, valuation_date, lead(valuation_date) OVER (PARTITION BY _book ORDER BY valuation_date) AS next_valuation
    FROM (SELECT DISTINCT _book, valuation_date FROM records)
),
to_date AS (
    SELECT
        * REPLACE (
            CASE WHEN _incremental THEN sum(paid) OVER so_far ELSE paid END AS paid,
            coalesce(CASE WHEN _incremental THEN sum(recovery) OVER so_far ELSE recovery END, 0) AS recovery
        ),
        coalesce(list_contains($closed, status), false) AS is_closed
    FROM records
    JOIN calendar USING (_book, valuation_date)
    WINDOW so_far AS (PARTITION BY claim_id ORDER BY valuation_date ROWS UNBOUNDED PRECEDING)
),
reserved AS (
    SELECT * REPLACE (coalesce(case_reserve, incurred - paid, CASE WHEN _has_reserve THEN 0 END) AS case_reserve)
    FROM to_date
)
SELECT
    *,
    paid - lag(paid, 1, 0) OVER history AS paid_since,
    recovery - lag(recovery, 1, 0) OVER history AS recovered_since,
    lag(case_reserve, 1, 0) OVER history AS reserve_before,
    lag(is_closed, 1, false) OVER history AS was_closed,
    lag(line) OVER history AS line_before,
    lag(accident_date) OVER history AS accident_before,
    lag(report_date) OVER history AS report_before,
    lead(valuation_date) OVER history AS seen_next
FROM reserved
WINDOW history AS (PARTITION BY claim_id ORDER BY valuation_date)
