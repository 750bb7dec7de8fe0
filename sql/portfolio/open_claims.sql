-- Grain: one claim that holds a case reserve at the valuation date. Its origin is its fiscal year of accident.
SELECT claim_id, line, ((month_of(accident_date) + 12 - $fiscal_year_end) // 12)::TEXT AS origin, kind, sector, case_reserve
FROM claim_states
WHERE case_reserve <> 0 AND line IS NOT NULL
ORDER BY claim_id, _file, _row
