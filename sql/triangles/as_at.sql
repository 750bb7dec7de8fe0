-- Grain: that of each extract. Views of the rows known at the valuation date: every check and triangle reads these.
-- A claim reported later is known all the same if money has already moved on it.
CREATE MACRO month_of(day) AS (year(day) * 12 + month(day) - 1)::INTEGER;
CREATE MACRO first_day(m) AS make_date(m // 12, m % 12 + 1, 1);
CREATE MACRO valuation_date() AS getvariable('valuation_date');
CREATE MACRO amount(x) AS regexp_replace(x::DECIMAL(38, 6)::TEXT, '0{1,4}$', '');
-- Orders a claim's transactions: by day, then by file, then by row.
CREATE MACRO position_of(file, line) AS
    CASE WHEN len(getvariable('transaction_files')::TEXT[]) > 1
         THEN list_position(getvariable('transaction_files')::TEXT[], file) * 2147483648 ELSE 0 END + line;
CREATE MACRO moment_of(day, position) AS (day - DATE '1970-01-01')::BIGINT * 8796093022208 + position;
CREATE MACRO day_of(moment) AS DATE '1970-01-01' + (moment >> 43)::INTEGER;

CREATE VIEW known_transactions AS
FROM transactions WHERE date <= valuation_date() OR date IS NULL;

CREATE VIEW known_policies AS
FROM policies WHERE start_date <= valuation_date() OR start_date IS NULL;

CREATE VIEW reported_claims AS
FROM claims
WHERE report_date <= valuation_date()
   OR (report_date IS NULL AND (accident_date <= valuation_date() OR accident_date IS NULL));

CREATE TABLE claims_paid_early AS FROM claims LIMIT 0;

CREATE VIEW known_claims AS
SELECT * REPLACE (CASE WHEN close_date <= valuation_date() THEN close_date END AS close_date)
FROM (FROM reported_claims UNION ALL FROM claims_paid_early);

CREATE VIEW known_triangles AS
SELECT *, start + age - 1 AS month
FROM triangles
LEFT JOIN origin_starts USING (origin)
WHERE coalesce(start + greatest(age, 1) - 1 <= month_of(valuation_date()), true);
