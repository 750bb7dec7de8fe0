-- Grain: one line. How far its restated claims move what was paid and reserved at the previous valuation date.
SELECT line, sum(paid_now - paid_before)::DOUBLE AS paid, sum(case_reserve_now - case_reserve_before)::DOUBLE AS case_reserve
FROM restated_claims
GROUP BY ROLLUP (line)
HAVING count(*) > 0
ORDER BY line
