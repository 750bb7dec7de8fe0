-- Grain: one row of {view} whose key an earlier row holds. Hashes find the few keys that are worth comparing.
WITH repeated AS (
    SELECT hash({key}) AS code FROM {view} WHERE {filled} GROUP BY code HAVING count(*) > 1
)
SELECT _file, _row, {record} AS record, 'cf. ' || first(_file) OVER same || ':' || first(_row) OVER same AS value
FROM {view}
WHERE {filled} AND hash({key}) IN (FROM repeated)
WINDOW same AS (PARTITION BY {key} ORDER BY _file, _row)
QUALIFY row_number() OVER same > 1
