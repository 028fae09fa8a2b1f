-- Loggers that need attention: those that are silent, and those of a sector that lost three days
-- of the last week to its readings, or whose meter was faulty on its last day.
WITH silent AS (
    SELECT sector, channel, role, last_day, days_silent
    FROM channels
    WHERE is_silent
),
last_week AS (
    SELECT
        sector, day,
        CASE
            WHEN status IN ('stuck', 'bad_readings', 'negative_inflow', 'missing_data', 'coarse_data')
                THEN status
            WHEN ndf_source = 'recent' AND sector NOT IN (SELECT sector FROM silent WHERE role = 'pressure')
                THEN 'no_pressure'
        END AS trouble
    FROM daily
    WHERE day > $as_of - 7
        AND sector NOT IN (SELECT sector FROM silent WHERE role NOT IN ('monitor', 'pressure'))
)
SELECT
    sector, string_agg(channel, ', ' ORDER BY channel) AS channel, last_day, days_silent AS count,
    CASE WHEN last_day IS NULL THEN 'never_read' ELSE 'silent' END AS trouble
FROM silent
GROUP BY sector, last_day, days_silent
UNION ALL BY NAME
SELECT sector, arg_max(trouble, day) AS trouble, count(trouble) AS count
FROM last_week
GROUP BY sector
HAVING count(trouble) >= 3
    OR arg_max_null(trouble, day) IN ('stuck', 'bad_readings', 'negative_inflow')
ORDER BY count DESC NULLS FIRST, sector, channel
