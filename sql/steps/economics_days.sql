-- What the economics need of each sector's days: the last year's, and the recent ones.
WITH days AS (
    SELECT
        *,
        $as_of::DATE - day AS age,
        age < $current_days AS is_current,
        age < $recent_days AS is_recent,
        pressure_source = 'measured' AND status NOT IN ('excluded', 'supply_cut') AS has_pressure,
        -- A day's mean counts the hours with no supply, and the indicators want only those with it.
        CASE WHEN supply_h > 0 AND supply_h < day_h
            THEN least(pressure_m * day_h / supply_h, max_pressure_m)
            WHEN status <> 'intermittent_supply' OR supply_h = day_h THEN pressure_m
        END AS supplied_pressure_m,
        status NOT IN ('stuck', 'negative_inflow') AND (
            age < $logger_days AND coalesce(mnf_m3h, inflow_m3) IS NOT NULL
            OR age < 35 AND status = 'coarse_data' -- It may be read only once a month.
        ) AS is_sound,
        is_recent AND status = 'ok' AND inflow_m3 IS NOT NULL AND mnf_m3h IS NOT NULL AS is_whole
    FROM internal.daily
    JOIN (SELECT sector, size_since FROM internal.sectors) USING (sector)
    WHERE day BETWEEN $first_day AND $as_of
        -- The days of a sector of another size count only until there are two weeks of this one.
        AND (size_since IS NULL OR day >= size_since OR size_since > $as_of - 14)
)
SELECT
    sector,
    count(*) FILTER (is_current) AS logged_days,
    count(leak_m3) FILTER (is_current AND status = 'ok') AS usable_days,
    avg(leak_m3) FILTER (is_current AND status = 'ok') AS leak_m3_day,
    avg(supplied_pressure_m) FILTER (is_current AND has_pressure) AS pressure_m,
    avg(supplied_pressure_m) FILTER (is_recent AND has_pressure) AS recent_pressure_m,
    avg(24 * supply_h / day_h) FILTER (is_current) AS supply_hours,
    avg(mnf_m3h) FILTER (is_whole) AS mnf_m3h,
    avg(inflow_m3 / day_h) FILTER (is_whole) AS mean_inflow_m3h,
    avg(peak_m3h) FILTER (is_whole) AS peak_m3h,
    avg(coalesce(large_users_m3h, 0)) FILTER (is_whole) AS night_large_users_m3h,
    avg(coalesce(large_users_m3, 0) / day_h) FILTER (is_whole) AS mean_large_users_m3h,
    avg(night_pressure_m) FILTER (is_whole) AS night_pressure_m,
    avg(service_pressure_share) FILTER (is_recent) AS service_pressure_share,
    count(*) FILTER (is_sound) AS sound_days
FROM days
GROUP BY sector
