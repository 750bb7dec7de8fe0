-- Grain: one row. What the cells of a file prove about its decimal mark, its order of day and month, and its currency.
-- `cells` has, for each row of the file, the lists `amounts`, `others` (numbers that are not money) and `dates`.
WITH spellings AS (
    -- Plain numbers prove their mark alone, so one stands for them all.
    SELECT
        CASE
            WHEN NOT regexp_full_match(cell, '-?\d{1,12}([.,]\d\d?)?') THEN cell
            WHEN contains(cell, '.') THEN '1.5'
            WHEN contains(cell, ',') THEN '1,5'
        END AS spelling,
        is_money,
        count(*) AS n
    FROM (
        SELECT unnest(amounts) AS cell, true AS is_money FROM cells
        UNION ALL
        SELECT unnest(others), false FROM cells
    )
    GROUP BY 1, 2
),
numbers AS (
    SELECT
        *,
        regexp_full_match(w, $point_form) AS as_point,
        regexp_full_match(w, $comma_form) AS as_comma,
        nullif(regexp_extract(w, $currency), '') AS currency
    FROM (SELECT words(spelling) AS w, is_money, n FROM spellings)
),
days AS (
    SELECT cell, n, TRY_CAST(p.a AS INTEGER) AS a, TRY_CAST(p.b AS INTEGER) AS b, p.c AS year
    FROM (
        SELECT cell, n, regexp_extract(date_words(cell), $date_form, ['a', 'b', 'c']) AS p
        FROM (SELECT cell, count(*) AS n FROM (SELECT unnest(dates) AS cell FROM cells) GROUP BY cell)
    )
    WHERE p.a <> '' AND p.a <> '00' AND p.c <> '9999'
)
SELECT *
FROM (
    SELECT
        coalesce(sum(n) FILTER (as_point AND NOT as_comma), 0) AS point,
        coalesce(sum(n) FILTER (as_comma AND NOT as_point), 0) AS comma,
        count(*) FILTER (as_point AND as_comma AND regexp_matches(w, '\d,\d')) AS either_comma,
        count(*) FILTER (as_point AND as_comma AND regexp_matches(w, '\d[.]\d')) AS either_point,
        min(w) FILTER (as_point AND as_comma AND regexp_matches(w, '\d[.]\d') AND is_money) AS doubtful_amount,
        count(*) FILTER (regexp_matches(w, '(^|[^\d.,])\d{13}|\d([., '']\d{3}){4}|e[+]?[1-9]\d')) AS huge,
        histogram(currency) FILTER (as_point OR as_comma) AS currencies
    FROM numbers
), (
    SELECT
        coalesce(sum(n) FILTER (a > 12 AND b <= 12), 0) AS day_first,
        coalesce(sum(n) FILTER (b > 12 AND a <= 12), 0) AS month_first,
        count(*) FILTER (a <= 12 AND b <= 12 AND a <> b) AS either_order,
        count(*) FILTER (length(year) = 2) AS short_years,
        count(*) FILTER (length(year) = 2 AND a + b IS NOT NULL AND contains(cell, '-')) AS year_may_lead
    FROM days
)
