-- Grain: one transaction whose claim was set aside, with no other row left for that claim. It follows its claim.
WITH aside AS (
    SELECT _file, _row FROM set_aside WHERE extract = 'claims'
),
lost AS (
    SELECT claim_id FROM known_claims SEMI JOIN aside USING (_file, _row)
    EXCEPT
    SELECT claim_id FROM known_claims ANTI JOIN aside USING (_file, _row) WHERE EXISTS (FROM aside)
)
SELECT DISTINCT 'claim set aside' AS "check", 'transactions' AS extract, _file AS file, _row AS row
FROM known_transactions
SEMI JOIN lost USING (claim_id)
ANTI JOIN (FROM set_aside WHERE extract = 'transactions') USING (_file, _row)
ORDER BY ALL
