-- What did a sector's loggers read during one night, and which file says so?
-- Write your own sector and day in `choice`. Times are on the utility's clock, whatever the client's.
WITH choice AS (
    SELECT sector, day FROM daily WHERE status = 'ok' ORDER BY day DESC, sector LIMIT 1
    -- SELECT 'DMA05' AS sector, DATE '2022-02-15' AS day
)
SELECT
    c.sector,
    timezone(u.timezone, r.ts) AS local_time,
    r.channel,
    c.role,
    r.value,
    r.unit,
    r.flag,
    r.file
FROM choice
JOIN channels AS c USING (sector)
JOIN readings AS r USING (channel)
CROSS JOIN utility AS u
WHERE r.ts >= timezone(u.timezone, choice.day::TIMESTAMP)
    AND r.ts < timezone(u.timezone, choice.day + INTERVAL 6 HOURS)
ORDER BY r.channel, r.ts;
