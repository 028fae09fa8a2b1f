-- The open alarms by the water that they are losing, then the others, latest first.
SELECT
    * EXCLUDE (kind),
    kind AS alarm_kind,
    cleared_on IS NULL AND verdict IS DISTINCT FROM 'not_a_leak' AS is_open,
    count(*) FILTER (cleared_on IS NULL) OVER (
        PARTITION BY sector ORDER BY kind <> 'creep', started_on
        ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING
    ) > 0 AS has_newer,
    is_open AND raised_on > $as_of - $new_alarm_days AS is_new
FROM alarms
WHERE cleared_on IS NULL OR cleared_on >= $first_day
ORDER BY is_open DESC, cleared_on DESC NULLS FIRST, kind = 'boundary', flow_m3h DESC, sector
