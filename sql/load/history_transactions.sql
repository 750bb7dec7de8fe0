-- Grain: one claim at one valuation at which something moved.
-- A claim that a `_whole` file drops keeps its payments, and loses its reserve at the next valuation.
SELECT
    claim_id,
    date,
    cast_to_type(paid, (SELECT paid FROM records LIMIT 0)) AS paid,
    cast_to_type(recovery, (SELECT paid FROM records LIMIT 0)) AS recovery,
    cast_to_type(case_reserve, (SELECT paid FROM records LIMIT 0)) AS case_reserve,
    NULL::VARCHAR AS transaction_id,
    _file,
    _row
FROM (
    SELECT claim_id, valuation_date AS date, paid_since AS paid, recovered_since AS recovery, case_reserve, _file, _row, _part
    FROM states
    WHERE paid_since <> 0 OR recovered_since <> 0 OR case_reserve <> reserve_before
        OR (case_reserve IS NOT NULL AND reserve_before IS NULL)
    UNION ALL
    SELECT claim_id, next_valuation, 0, 0, 0, _file, _row, _part
    FROM states
    WHERE seen_next IS NULL AND next_valuation IS NOT NULL AND _whole AND case_reserve <> 0
)
ORDER BY _part, _row, date
