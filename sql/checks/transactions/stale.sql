-- Grain: at most one row. The last transaction's date, where the months since then hold none
-- and the same months held 30 or more a year earlier.
WITH latest AS (SELECT max(last_date) AS day FROM claim_states HAVING month_of(day) < month_of(valuation_date()))
SELECT max(_file) AS _file, NULL AS _row, NULL AS record, any_value(day) AS value
FROM latest
JOIN known_transactions ON month_of(date) + 12 BETWEEN month_of(day) + 1 AND month_of(valuation_date())
HAVING count(*) >= 30
