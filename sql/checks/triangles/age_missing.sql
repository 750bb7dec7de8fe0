-- Grain: one row of the triangles extract that needs an age and has none.
SELECT _file, _row, concat_ws(', ', line, measure, origin) AS record, NULL AS value
FROM known_triangles
WHERE age IS NULL AND measure <> 'earned_premium' AND origin <> 'prior'
