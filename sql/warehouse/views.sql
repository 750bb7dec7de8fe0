-- Grain: the table's own, for each run (first view) and for each period's official run (second view).
CREATE OR REPLACE VIEW {every}.{name} AS
SELECT runs.period AS close_period, runs.run_id, runs.official, content.* EXCLUDE (_part)
FROM {table} AS content
JOIN stored.parts ON parts.part = content._part
JOIN main.runs ON runs.run_id = parts.run_id;
CREATE OR REPLACE VIEW {schema}.{name} AS
SELECT * EXCLUDE (official) FROM {every}.{name} WHERE official;
