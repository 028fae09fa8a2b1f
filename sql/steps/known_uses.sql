-- The flows that had an alarm and are no leak: those answered not_a_leak, and open boundaries.
-- An alarm clears on the second night that the flow is back. Creep may be no more than a burst that
-- became the new level, and then that burst is the use.
WITH raised AS (FROM internal.alarms WHERE raised_on <= $as_of),
behind_creep AS (
    SELECT burst.sector, burst.started_on, creep.started_on AS creep_started_on
    FROM raised AS burst
    JOIN raised AS creep USING (sector)
    WHERE creep.kind = 'creep' AND creep.verdict = 'not_a_leak' AND burst.cleared_by = 'new_normal'
        AND burst.kind <> 'creep' AND burst.verdict IS DISTINCT FROM 'not_a_leak'
        AND burst.cleared_on BETWEEN creep.started_on - 28 AND creep.raised_on
)
SELECT
    sector,
    flow_m3h,
    started_on AS first_day,
    if(kind = 'creep', coalesce(cleared_on, $as_of), started_on) AS full_day,
    CASE WHEN cleared_by <> 'new_normal' THEN cleared_on - 2 END AS last_day
FROM raised
WHERE if(
    kind = 'creep',
    verdict = 'not_a_leak' AND (sector, started_on) NOT IN (SELECT (sector, creep_started_on) FROM behind_creep),
    verdict = 'not_a_leak' OR kind = 'boundary' OR (sector, started_on) IN (SELECT (sector, started_on) FROM behind_creep)
)
ORDER BY sector, started_on, kind
