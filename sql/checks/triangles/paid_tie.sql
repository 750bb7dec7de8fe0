-- Grain: one line whose last paid diagonal differs from the sum of its transactions.
SELECT
    NULL AS _file, NULL AS _row, line AS record,
    amount(coalesce(cells.paid, 0)) || ' ≠ ' || amount(claims.paid) AS value
FROM control_totals AS claims
LEFT JOIN diagonal_totals AS cells USING (line)
WHERE abs(coalesce(cells.paid, 0) - claims.paid) > greatest(0.005, 1e-14 * abs(claims.paid))
