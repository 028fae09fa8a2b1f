-- The open alarms by the water that they are losing, then the others, latest first.
SELECT
    *,
    kind AS alarm_kind,
    cleared_on IS NULL AND verdict IS DISTINCT FROM 'not_a_leak' AS is_open,
    -- The watch judges no holiday, so lost_m3 of an open alarm stops at the last ordinary night.
    CASE WHEN cleared_on IS NULL THEN greatest(raised_on, (
        SELECT max(day) FROM internal.daily AS d
        WHERE d.sector = alarms.sector AND d.status IN ('ok', 'missing_data')
            AND d.mnf_m3h IS NOT NULL AND d.day <= $as_of AND d.day NOT IN $holidays
    )) END AS counted_to,
    is_open AND raised_on > $as_of - $new_alarm_days AS is_new
FROM alarms
WHERE cleared_on IS NULL OR cleared_on >= $first_day
ORDER BY is_open DESC, cleared_on DESC NULLS FIRST, kind = 'boundary', flow_m3h DESC, sector
