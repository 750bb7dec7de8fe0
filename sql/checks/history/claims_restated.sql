-- Grain: one restated claim, with the change in its paid and in its case reserve.
SELECT
    max(_file) AS _file, max(_row) AS _row, claim_id AS record,
    concat_ws(
        ', ', any_value(cause),
        'paid ' || amount(sum(paid_before)) || ' → ' || amount(sum(paid_now)),
        'case_reserve ' || amount(sum(case_reserve_before)) || ' → ' || amount(sum(case_reserve_now))
    ) AS value
FROM restated_claims
GROUP BY claim_id
