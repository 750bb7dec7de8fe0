-- Grain: that of each extract. Views of the rows known at the valuation date: every check and triangle reads these.
-- A claim reported later is known all the same if money has already moved on it.
CREATE MACRO month_of(day) AS (year(day) * 12 + month(day) - 1)::INTEGER;
CREATE MACRO first_day(m) AS make_date(m // 12, m % 12 + 1, 1);
CREATE MACRO valuation_date() AS getvariable('valuation_date');

CREATE VIEW known_transactions AS
FROM transactions WHERE date <= valuation_date() OR date IS NULL;

CREATE VIEW known_policies AS
FROM policies WHERE start_date <= valuation_date() OR start_date IS NULL;

CREATE VIEW reported_claims AS
FROM claims
WHERE report_date <= valuation_date()
   OR (report_date IS NULL AND (accident_date <= valuation_date() OR accident_date IS NULL));

CREATE TABLE claims_paid_early AS
FROM claims
WHERE coalesce(report_date, accident_date) > valuation_date()
  AND claim_id IN (SELECT claim_id FROM known_transactions)
  AND NOT EXISTS (FROM reported_claims AS other WHERE other.claim_id = claims.claim_id);

CREATE VIEW known_claims AS
SELECT * REPLACE (CASE WHEN close_date <= valuation_date() THEN close_date END AS close_date)
FROM (FROM reported_claims UNION ALL FROM claims_paid_early);
