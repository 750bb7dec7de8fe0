-- Grain: one line. Totals taken claim by claim, by another route than the triangles' sums of movements.
SELECT line, coalesce(sum(paid), 0)::DOUBLE AS paid, sum(case_reserve)::DOUBLE AS case_reserve
FROM claim_states
WHERE line IS NOT NULL
GROUP BY line
ORDER BY line
