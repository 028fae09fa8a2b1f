-- The flagged readings of the last month, by channel.
SELECT c.channel, k.flag AS reading_flag, count(*) AS readings, max(k.ts)::DATE AS last_day
FROM internal.reading_checks AS k
JOIN internal.channels AS c USING (channel_id)
WHERE c.listed AND k.flag IS NOT NULL AND k.ts >= ($as_of - 30)::TIMESTAMPTZ
GROUP BY ALL
ORDER BY readings DESC, channel, reading_flag
