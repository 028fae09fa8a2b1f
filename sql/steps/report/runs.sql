SELECT started_at::DATE AS day, command, status AS run_status, error
FROM runs
ORDER BY started_at DESC
LIMIT 60
