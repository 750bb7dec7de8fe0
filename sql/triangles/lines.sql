-- Grain: one line that has claims at the valuation date.
SELECT DISTINCT line FROM known_claims ORDER BY line
