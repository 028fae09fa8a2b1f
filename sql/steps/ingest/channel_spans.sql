UPDATE internal.channels AS c
SET first_ts = s.first_ts, last_ts = s.last_ts, readings_per_day = s.readings_per_day,
    ever_varied = s.ever_varied
FROM (
    SELECT
        channel_id,
        min(k.first_ts) AS first_ts,
        max(k.last_ts) AS last_ts,
        max(k.readings / greatest((epoch(k.last_ts) - epoch(k.first_ts)) / 86400, 1))
            AS readings_per_day,
        min(k.lowest_raw) < max(k.highest_raw) AS ever_varied
    FROM internal.channels
    LEFT JOIN (
        FROM internal.file_columns WHERE coalesce(first_ts < $before::TIMESTAMPTZ, true)
            AND file_id NOT IN (SELECT file_id FROM internal.files WHERE status = 'dismissed')
    ) AS k USING (channel_id)
    GROUP BY channel_id
) AS s
WHERE c.channel_id = s.channel_id
