-- Grain: one line whose last incurred diagonal, less the paid one, differs from the sum of its claims' balances.
SELECT
    NULL AS _file, NULL AS _row, line AS record,
    amount(coalesce(cells.case_reserve, 0)) || ' ≠ ' || amount(claims.case_reserve) AS value
FROM control_totals AS claims
LEFT JOIN diagonal_totals AS cells USING (line)
WHERE abs(coalesce(cells.case_reserve, 0) - claims.case_reserve) > greatest(0.005, 1e-14 * abs(claims.case_reserve))
