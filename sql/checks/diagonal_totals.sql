-- Grain: one line. The sum of each origin's last cell, with the origins grouped as `prior`.
WITH latest AS (
    SELECT line, paid, incurred - paid AS case_reserve FROM cells QUALIFY month = max(month) OVER (PARTITION BY line)
    UNION ALL
    SELECT line, paid, case_reserve FROM prior
)
SELECT line, sum(paid::DECIMAL(38, 6))::DOUBLE AS paid, sum(case_reserve::DECIMAL(38, 6))::DOUBLE AS case_reserve
FROM latest
GROUP BY line
