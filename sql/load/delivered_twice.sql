-- Grain: one row of a monthly delivery that repeats, value for value, a row of an earlier month's.
SELECT 'month_doubled' AS code, _part, _file, _row, record, '_file' AS "column", first_file AS value
FROM (
    SELECT
        _part, _file, _row, _month,
        #1 AS record,
        min(_month) OVER same AS first_month,
        arg_min(_file, _part) OVER same AS first_file
    FROM records
    WHERE _month IS NOT NULL
    WINDOW same AS (PARTITION BY {columns})
)
WHERE _month > first_month
