-- Grain: stored.parts has one row per run and Parquet file; runs one per run; ledger one per entry.
CREATE SCHEMA IF NOT EXISTS stored;
CREATE SCHEMA IF NOT EXISTS extracts;
CREATE SCHEMA IF NOT EXISTS all_runs;
CREATE SCHEMA IF NOT EXISTS all_extracts;
CREATE TABLE IF NOT EXISTS stored.format (version INTEGER);
CREATE TABLE IF NOT EXISTS stored.parts (run_id TEXT, schema TEXT, name TEXT, sha256 TEXT, part INTEGER);
CREATE TABLE IF NOT EXISTS main.runs (
    run_id TEXT, period TEXT, status TEXT, official BOOLEAN, signed_off BOOLEAN, started TIMESTAMP, finished TIMESTAMP,
    run_by TEXT, reason TEXT, folder TEXT, computed INTEGER, reused INTEGER, error TEXT
);
CREATE TABLE IF NOT EXISTS main.ledger (
    sequence INTEGER, time TIMESTAMP, event TEXT, run_by TEXT, run_id TEXT, hash TEXT, previous TEXT, entry JSON
);
CREATE VIEW IF NOT EXISTS main.tasks AS
SELECT
    run_id,
    task ->> 'name' AS name,
    task ->> 'state' AS state,
    (task ->> 'started')::TIMESTAMP AS started,
    (task ->> 'seconds')::DOUBLE AS seconds,
    task ->> 'fingerprint' AS fingerprint,
    task ->> 'output' AS output,
    task ->> 'error' AS error
FROM (SELECT run_id, unnest(json_extract(entry, '$.run.tasks[*]')) AS task FROM main.ledger WHERE event = 'finished');
