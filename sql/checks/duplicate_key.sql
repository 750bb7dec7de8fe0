-- Grain: one row of an extract whose key an earlier row holds.
-- `repeated` holds the hashes that several rows share.
SELECT _file, _row, {record} AS record, 'cf. ' || first(_file) OVER same || ':' || first(_row) OVER same AS value
FROM {source}
WHERE hash({key}) IN (FROM repeated)
WINDOW same AS (PARTITION BY {key} ORDER BY _file, _row)
QUALIFY row_number() OVER same > 1
