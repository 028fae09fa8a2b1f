-- Each sector's window, which ends on its last day up to as_of, and a checksum of the days in it.
-- A sector that has been silent for a whole window has none.
WITH last_days AS (
    SELECT sector, max(day) AS last_day
    FROM internal.daily
    WHERE day > $as_of - $window_days::INTEGER AND day <= $as_of
    GROUP BY sector
)
SELECT
    sector,
    min(day) AS first_day,
    last_day,
    sum(hash(hash(
        day, status, leak_m3, night_leak_m3h, mnf_m3h, inflow_m3, pressure_m, pressure_source,
        large_users_m3h, large_users_m3
    ))) AS checksum
FROM internal.daily
JOIN last_days USING (sector)
WHERE day > last_day - $window_days::INTEGER
    AND day > $as_of - 2 * $window_days::INTEGER AND day <= $as_of
GROUP BY sector, last_day
