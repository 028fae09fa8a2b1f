-- Files whose equal values may have been merged into readings that are about to be withdrawn.
-- Before format 8 the store kept no record of that.
WITH withdrawn AS (
    SELECT channel_id, min(first_ts) AS first_ts, max(last_ts) AS last_ts
    FROM internal.file_columns
    JOIN (SELECT unnest(?::INTEGER[]) AS file_id, unnest(?::INTEGER[]) AS channel_id)
        USING (file_id, channel_id)
    GROUP BY channel_id
)
SELECT DISTINCT f.file
FROM internal.file_columns AS k
JOIN withdrawn AS w USING (channel_id)
JOIN internal.files AS f USING (file_id)
JOIN internal.runs AS r USING (run_id)
WHERE r.version = '0.1.0' AND f.is_current AND k.first_ts <= w.last_ts AND k.last_ts >= w.first_ts
