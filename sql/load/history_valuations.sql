-- Grain: one date at which every book (company) with accidents by then was valued.
WITH valued AS (SELECT DISTINCT _book, valuation_date AS date FROM states),
books AS (SELECT _book, min(accident_date) AS since FROM states GROUP BY _book)
SELECT date
FROM (SELECT DISTINCT date FROM valued) AS dates
WHERE NOT EXISTS (
    SELECT 1
    FROM books
    WHERE since <= dates.date AND NOT EXISTS (FROM valued WHERE valued._book = books._book AND valued.date = dates.date)
)
ORDER BY date
