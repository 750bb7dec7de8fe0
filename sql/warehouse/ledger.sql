-- Grain: one row per ledger entry, and one per run. Times are UTC.
DELETE FROM main.ledger;
INSERT INTO main.ledger
SELECT
    entry ->> 'sequence', entry ->> 'time', entry ->> 'event', entry ->> 'user',
    coalesce(entry ->> '$.run.run_id', entry ->> 'run_id'), entry ->> 'hash', entry ->> 'previous', entry
FROM new_entries;
DELETE FROM main.runs;
INSERT INTO main.runs
SELECT
    run ->> 'run_id', run ->> 'period', run ->> 'status', run ->> 'official', run ->> 'signed_off', run ->> 'started',
    run ->> 'finished', run ->> 'user', run ->> 'reason', run ->> 'folder', run ->> 'computed', run ->> 'reused',
    run ->> 'error'
FROM new_runs;
