-- The last files, if they start over two weeks after all others end and serve one sector of several.
WITH spans AS (
    SELECT file_id, channel_id, first_ts, last_ts,
        max(last_ts) OVER (ORDER BY first_ts ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS reached
    FROM internal.file_columns WHERE channel_id IS NOT NULL
        AND file_id NOT IN (SELECT file_id FROM internal.files WHERE status = 'dismissed')
),
latest AS (
    FROM spans JOIN internal.channel_roles USING (channel_id)
    WHERE first_ts >= (SELECT max(first_ts) FROM spans WHERE first_ts > reached + INTERVAL 14 DAY)
)
SELECT file, min(first_ts)
FROM latest JOIN internal.files USING (file_id)
WHERE (SELECT count(DISTINCT sector) FROM latest) <= 1
    AND (SELECT count(DISTINCT sector) FROM spans JOIN internal.channel_roles USING (channel_id)) > 1
GROUP BY file
ORDER BY 2, 1
