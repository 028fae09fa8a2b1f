-- The sections of each sector's latest step test, worst first.
SELECT
    sector, day, section, mains_km, flow_m3h, index_ls_km_bar, merits_search, zero_pressure,
    status AS step_status
FROM step_tests
QUALIFY day = max(day) OVER (PARTITION BY sector)
ORDER BY sector, rank NULLS LAST, noted_at
