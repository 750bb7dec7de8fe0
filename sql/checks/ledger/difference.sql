-- Grain: one control total that the extracts miss by more than $tolerance. Counts must agree exactly.
SELECT
    _file, _row, concat_ws(', ', line, measure, since::DATE) AS record,
    amount(ledger) || ' ≠ ' || amount(extracts) AS value
FROM ledger_ties
WHERE abs(difference) > CASE measure WHEN 'reported_count' THEN 0 ELSE $tolerance END
