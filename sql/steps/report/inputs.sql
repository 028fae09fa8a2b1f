-- Each input, followed by the sources that were at hand and not used. Those of the daily leakage
-- come last, as on the sector's last usable day.
WITH last_days AS (
    SELECT sector, night_use_m3h, night_use_source, ndf_h, ndf_source
    FROM daily
    SEMI JOIN (SELECT sector, max(day) AS day FROM daily WHERE status = 'ok' GROUP BY sector)
        USING (sector, day)
),
every_input AS (
    SELECT sector, input, value, low, high, basis, source, used, status AS source_status
    FROM input_sources
    WHERE used OR source <> 'default'
    UNION ALL BY NAME
    SELECT
        sector, 'night_use_m3h' AS input, night_use_m3h AS value, true AS used,
        night_use_source AS source,
        CASE source WHEN 'given' THEN 'given' WHEN 'statistical' THEN 'measured' ELSE 'assumed' END
            AS basis
    FROM last_days
    UNION ALL BY NAME
    SELECT
        sector, 'ndf_h' AS input, ndf_h AS value, true AS used,
        ndf_source AS source,
        CASE source WHEN 'recent' THEN 'measured' ELSE source END AS basis
    FROM last_days
)
SELECT * REPLACE (coalesce(basis, 'missing') AS basis)
FROM every_input
ORDER BY
    sector,
    list_position([
        'connections', 'mains_km', 'service_km', 'pressure_m', 'supply_hours', 'n1',
        'night_use_m3h', 'ndf_h', 'carl_m3', 'nrr_m3_year2', 'mains_bursts_per_year',
        'service_bursts_per_year', 'mains_burst_m3', 'service_burst_m3', 'icf', 'water_per_m3',
        'inspection_per_km'
    ], input),
    used DESC,
    source
