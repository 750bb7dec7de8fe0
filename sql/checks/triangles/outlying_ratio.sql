-- Grain: one paid link ratio that stands far from the others of its age, of which there are five or more.
-- Far: its logarithm is over 5 robust deviations (1.4826 median absolute deviations) and 0.1 from their median,
-- and the difference in money is over 0.5% of all that the line has paid.
WITH ratios AS (
    SELECT a.line, a.origin, a.age, a.paid AS before, b.paid AS after, ln(b.paid / a.paid) AS growth
    FROM cells AS a
    JOIN cells AS b ON b.line = a.line AND b.origin = a.origin AND b.age = a.age + a.period
    WHERE a.paid > 0 AND b.paid > 0
),
usual AS (
    SELECT line, age, median(growth) AS centre, 1.4826 * mad(growth) AS spread FROM ratios GROUP BY ALL HAVING count(*) >= 5
),
sizes AS (
    SELECT line, sum(latest::DECIMAL(38, 6)) AS size FROM (SELECT line, origin, arg_max(paid, age) AS latest FROM cells GROUP BY ALL)
    GROUP BY line
)
SELECT
    NULL AS _file, NULL AS _row, concat_ws(', ', line, origin, age) AS record,
    printf('%.3f / %.3f', after / before, exp(centre)) AS value
FROM ratios
JOIN usual USING (line, age)
JOIN sizes USING (line)
WHERE abs(growth - centre) > greatest(5 * spread, 0.1) AND abs(after - before * exp(centre)) > 0.005 * size
