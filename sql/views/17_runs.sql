CREATE VIEW runs AS
SELECT
    run_id, command, started_at, finished_at, epoch(finished_at) - epoch(started_at) AS duration_s,
    status, error, version, as_of, counts, timings_s, warnings, settings
FROM internal.runs;

COMMENT ON VIEW runs IS 'One row a run. A failed run appears once a later one has succeeded.';
COMMENT ON COLUMN runs.duration_s IS 'How long it took.';
