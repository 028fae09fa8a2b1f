-- The usable days of some sectors, without their logged large users. `number` counts from each
-- sector's own first day. A day that says nothing of the night may still have a sound inflow,
-- and one that is not whole, such as today, a sound night.
SELECT
    sector,
    day - wanted.first_day AS number,
    leak_m3, ndf_h, night_pressure_m,
    CASE WHEN status IN ('ok', 'missing_data') THEN night_leak_m3h END AS night_leak_m3h,
    CASE WHEN status IN ('ok', 'missing_data') THEN mnf_m3h - coalesce(large_users_m3h, 0) END AS mnf_m3h,
    inflow_m3 - coalesce(large_users_m3, 0) AS inflow_m3,
    CASE WHEN pressure_source = 'measured' THEN pressure_m END AS pressure_m
FROM internal.daily
JOIN (
    SELECT unnest($sectors::VARCHAR[]) AS sector, unnest($first_days::DATE[]) AS first_day,
        unnest($last_days::DATE[]) AS last_day
) AS wanted USING (sector)
WHERE status IN ('ok', 'missing_data', 'coarse_data', 'no_night_use', 'intermittent_supply')
    AND day BETWEEN wanted.first_day AND wanted.last_day AND day BETWEEN $earliest AND $as_of
ORDER BY sector, day
