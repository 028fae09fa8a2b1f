-- Which loggers need a visit?
-- Those that are silent, or had readings flagged in the last 30 days. A supply cut is not their fault.
WITH flagged AS (
    SELECT
        channel,
        count(*) AS flagged_readings,
        string_agg(DISTINCT flag, ', ' ORDER BY flag) AS flags
    FROM readings
    WHERE flag <> 'supply_cut' AND ts > (SELECT max(last_ts) FROM channels) - INTERVAL 720 HOURS
    GROUP BY channel
)
SELECT DISTINCT
    channel,
    is_silent,
    last_day,
    coalesce(flagged_readings, 0) AS flagged_readings,
    flags
FROM channels
LEFT JOIN flagged USING (channel)
WHERE is_silent OR flagged_readings > 0
ORDER BY is_silent DESC, flagged_readings DESC, channel;
