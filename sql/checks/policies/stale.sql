-- Grain: at most one row. The last start of cover, where the months since then hold none
-- and the same months held 30 or more a year earlier.
WITH latest AS (SELECT max(start_date) AS day FROM known_policies HAVING month_of(day) < month_of(valuation_date()))
SELECT max(_file) AS _file, NULL AS _row, NULL AS record, any_value(day) AS value
FROM latest
JOIN known_policies ON month_of(start_date) + 12 BETWEEN month_of(day) + 1 AND month_of(valuation_date())
HAVING count(*) >= 30
