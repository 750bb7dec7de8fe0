-- Grain: one row that gives a claim a second time at one valuation.
SELECT DISTINCT 'duplicate_claim' AS code, _part, _file, _row, claim_id AS record, 'claim_id' AS "column", claim_id AS value
FROM records
QUALIFY row_number() OVER (PARTITION BY claim_id, valuation_date ORDER BY _part, _row) > 1
