-- Grain: one line, origin, month of event, month of movement, and diagonal on which a payment joins the closed cost.
-- Paid is net of recoveries. A balance stands until the claim's next one; of two on one day, the later row stands.
-- The last $recent months are kept apart. Earlier ones are merged $step at a time, and dated at the last of them.
-- Claims and their cohorts are numbered, so that the sort of the transactions carries no text and few columns.
WITH cohorts AS MATERIALIZED (
    SELECT (row_number() OVER ())::INTEGER AS cohort, *
    FROM (SELECT DISTINCT line_no, step, origin, event, closed FROM claim_origins)
),
numbered AS (
    SELECT c.claim_id, c.rowid::INTEGER AS claim_no, k.cohort
    FROM claim_origins AS c
    JOIN cohorts AS k
      ON c.line_no = k.line_no AND c.origin = k.origin AND c.event = k.event AND c.closed IS NOT DISTINCT FROM k.closed
),
timed AS (
    SELECT claim_no, cohort, moment_of(date, position_of(_file, _row)) AS moment, paid, recovery, case_reserve
    FROM known_transactions JOIN numbered USING (claim_id)
),
successive AS (
    SELECT
        cohort, $valuation - month_of(day_of(moment)) AS back, paid, recovery, case_reserve,
        lag(case_reserve) OVER (PARTITION BY claim_no * 2 + (case_reserve IS NULL)::INTEGER ORDER BY moment) AS replaced
    FROM timed
),
by_cohort AS (
    SELECT
        cohort,
        CASE WHEN back < $recent THEN back ELSE back - back % $step END::SMALLINT AS months_back,
        coalesce(sum(paid), 0) - coalesce(sum(recovery), 0) AS paid,
        sum(case_reserve) - coalesce(sum(replaced), 0) AS change
    FROM successive
    GROUP BY ALL
)
SELECT
    line_no, origin, event,
    greatest($valuation - months_back, event) AS month,
    CASE WHEN closed IS NOT NULL THEN ($valuation - greatest(month, closed)) // step END AS closed_back,
    sum(paid) AS paid,
    sum(change) AS change
FROM by_cohort
JOIN cohorts USING (cohort)
GROUP BY ALL
