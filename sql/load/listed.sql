-- Grain: one of the first rows that fail each check in `failing`, with the number of all that do.
SELECT code, _file, _row, record, "column", value, count(*) OVER (PARTITION BY code) AS count
FROM failing
QUALIFY row_number() OVER (PARTITION BY code ORDER BY _part, _row, "column") <= $most
ORDER BY code, _part, _row, "column"
