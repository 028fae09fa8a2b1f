-- Each sector's leakage week by week, at today's pressure and without the bursts that had alarms.
SELECT
    sector, min(day) AS first_day, max(day) AS last_day, count(*) AS nights,
    round(median((floor_m3h - burst_m3h) * pressure_factor), 9) AS level_m3h
FROM internal.night_floors
WHERE day <= $as_of
GROUP BY sector, date_trunc('week', day)
HAVING count(*) >= 3
ORDER BY sector, first_day
