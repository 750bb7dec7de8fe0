-- Grain: one reviewed file whose claim is not in the claims extract.
SELECT _file, _row, claim_id AS record, NULL AS value
FROM reviews
ANTI JOIN known_claims USING (claim_id)
WHERE claim_id IS NOT NULL
