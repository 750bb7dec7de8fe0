-- Grain: one row. What the cells of a file prove about its decimal mark, its order of day and month, and its currency.
-- `cells` has, for each row of the file, the lists `amounts`, `others` (numbers that are not money) and `dates`.
WITH numbers AS (
    SELECT
        w,
        is_money,
        regexp_full_match(w, $point_form) AS as_point,
        regexp_full_match(w, $comma_form) AS as_comma,
        nullif(regexp_extract(w, $currency), '') AS currency
    FROM (
        SELECT words(cell) AS w, position <= len(amounts) AS is_money
        FROM (SELECT amounts, unnest(amounts || others) AS cell, generate_subscripts(amounts || others, 1) AS position FROM cells)
        WHERE cell IS NOT NULL
    )
),
days AS (
    SELECT cell, TRY_CAST(p.a AS INTEGER) AS a, TRY_CAST(p.b AS INTEGER) AS b, p.c AS year
    FROM (
        SELECT cell, regexp_extract(date_words(cell), $date_form, ['a', 'b', 'c']) AS p
        FROM (SELECT unnest(dates) AS cell FROM cells)
        WHERE cell NOT LIKE '____-__-__'
    )
    WHERE p.a <> '' AND p.a <> '00'
)
SELECT *
FROM (
    SELECT
        count(*) FILTER (as_point AND NOT as_comma) AS point,
        count(*) FILTER (as_comma AND NOT as_point) AS comma,
        count(*) FILTER (as_point AND as_comma AND regexp_matches(w, '\d,\d')) AS either_comma,
        count(*) FILTER (as_point AND as_comma AND regexp_matches(w, '\d[.]\d')) AS either_point,
        min(w) FILTER (as_point AND as_comma AND regexp_matches(w, '\d[.]\d') AND is_money) AS doubtful_amount,
        count(*) FILTER (regexp_matches(w, '(^|[^\d.,])\d{13}|\d([., '']\d{3}){4}|e[+]?[1-9]\d')) AS huge,
        histogram(currency) FILTER (as_point OR as_comma) AS currencies
    FROM numbers
), (
    SELECT
        count(*) FILTER (a > 12 AND b <= 12) AS day_first,
        count(*) FILTER (b > 12 AND a <= 12) AS month_first,
        count(*) FILTER (a <= 12 AND b <= 12 AND a <> b) AS either_order,
        count(*) FILTER (length(year) = 2) AS short_years,
        count(*) FILTER (length(year) = 2 AND a + b IS NOT NULL AND contains(cell, '-')) AS year_may_lead
    FROM days
)
