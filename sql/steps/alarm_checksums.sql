-- Checksums of each sector's nights: up to its saved watch, up to the day on which the watch is
-- next saved, and of them all.
WITH nights AS (
    SELECT
        sector, day,
        hash(hash(
            day, mnf_m3h, night_leak_m3h, large_users_m3h, ndf_h, night_pressure_m, inflow_m3
        )) AS mark
    FROM internal.daily
    WHERE status IN ('ok', 'missing_data') AND night_leak_m3h IS NOT NULL AND day <= $as_of
)
SELECT
    sector,
    min(day) AS first_day,
    max(day) AS last_day,
    saved_on,
    watch.fingerprint AS saved_fingerprint,
    sum(mark) FILTER (day <= saved_on) AS to_saved,
    sum(mark) FILTER (day <= $save_on) AS to_save,
    sum(mark) AS to_last
FROM nights
LEFT JOIN internal.alarm_watches AS watch USING (sector)
GROUP BY sector, saved_on, watch.fingerprint
