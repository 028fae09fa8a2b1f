-- The floor of each sector's nights, as means over the last year. An overridden day stays as given.
WITH days AS (
    SELECT f.*, d.flag IS NOT DISTINCT FROM 'overridden' AS is_given, d.leak_m3, d.inflow_m3,
        d.large_users_m3, d.ndf_h, d.ndf_source, d.night_use_source,
        d.night_use_m3h - coalesce(d.large_users_m3h, 0) AS allowance_m3h
    FROM internal.night_floors AS f
    JOIN internal.daily AS d USING (sector, day)
    JOIN internal.sectors USING (sector)
    WHERE day <= $as_of AND (size_since IS NULL OR day >= size_since OR size_since > $as_of - 14)
)
SELECT
    sector,
    avg(if(is_given, leak_m3 / 24, floor_m3h)) AS floor_m3h,
    avg((floor_m3h - burst_m3h) * pressure_factor) AS level_m3h,
    avg(weekday_m3h) AS weekday_m3h,
    avg(scatter_m3h) AS scatter_m3h,
    avg(season_m3h) AS season_m3h,
    avg(allowance_m3h * ndf_h / 24) AS allowance_m3h,
    avg(inflow_m3 - coalesce(large_users_m3, 0)) / 24 AS inflow_m3h,
    avg(ndf_h) AS ndf_h,
    avg(is_given::INTEGER) AS given_share,
    arg_max(ndf_source, day) = 'assumed' AS is_ndf_assumed,
    arg_max(night_use_source, day) AS use_source
FROM days
WHERE day > $as_of - $current_days::INTEGER
GROUP BY sector
