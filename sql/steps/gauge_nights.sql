-- Each gauge's mean pressure over the hour around a time of night, on a sector's usable days.
-- A time in the evening belongs to the night of the next day.
WITH shifted AS (
    SELECT channel, value, ts::TIMESTAMP - to_minutes($minute - 30) AS moment
    FROM readings
    WHERE list_contains($channels, channel)
        AND flag IS NULL
        AND ts >= $first_day::DATE - INTERVAL 1 DAY
)
SELECT day, channel, avg(value) AS pressure_m
FROM shifted
JOIN daily ON day = moment::DATE + ($minute >= 18 * 60)::INTEGER
WHERE sector = $sector AND status = 'ok' AND day >= $first_day AND hour(moment) = 0
GROUP BY day, channel
ORDER BY day, channel
