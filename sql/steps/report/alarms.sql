-- New alarms, the other open ones, then those that cleared, latest first. Bursts come before creep.
SELECT
    * EXCLUDE (kind),
    kind AS alarm_kind,
    cleared_on IS NULL AND raised_on > $as_of - $new_alarm_days AS is_new
FROM alarms
WHERE cleared_on IS NULL OR cleared_on >= $first_day
ORDER BY is_new DESC, cleared_on DESC NULLS FIRST, kind, flow_m3h DESC, sector
