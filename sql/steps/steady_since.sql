-- The last day before an alarm on which the sector's leakage or pressure is known to have stepped.
SELECT max(day) AS day
FROM (
    SELECT sector, unnest([started_on, cleared_on]) AS day FROM alarms WHERE kind = 'burst'
    UNION ALL
    SELECT sector, day FROM repairs
    UNION ALL
    SELECT sector, first_day + 1 FROM events WHERE kind IN ('repair', 'pressure_change')
)
WHERE sector = $sector AND day < $started_on
