-- The ok days of some sectors, each from its own first day. `number` counts from that day.
SELECT
    sector,
    day - wanted.first_day AS number,
    leak_m3, night_leak_m3h, mnf_m3h, ndf_h, inflow_m3, night_pressure_m,
    CASE WHEN pressure_source = 'measured' THEN pressure_m END AS pressure_m
FROM internal.daily
JOIN (SELECT unnest($sectors::VARCHAR[]) AS sector, unnest($first_days::DATE[]) AS first_day) AS wanted
    USING (sector)
WHERE status = 'ok' AND day >= wanted.first_day AND day BETWEEN $earliest AND $as_of
ORDER BY sector, day
