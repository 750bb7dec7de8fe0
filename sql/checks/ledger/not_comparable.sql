-- Grain: one control total that the extracts hold nothing to compare with.
SELECT _file, _row, concat_ws(', ', line, measure, since::DATE) AS record, NULL AS value
FROM ledger_ties
WHERE extracts IS NULL
