-- Grain: one transaction whose claim is not in the claims extract.
SELECT _file, _row, claim_id AS record, amount(paid) AS value
FROM suspect_transactions
WHERE orphan
