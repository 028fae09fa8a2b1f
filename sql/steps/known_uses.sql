-- The sudden rises that are no leak: those answered not_a_leak, and open boundaries. A burst that
-- became the new level goes on as creep, whose answer holds for it unless it has a finding itself.
-- An alarm clears on the second night that the flow is back.
SELECT
    sector, flow_m3h, started_on AS first_day,
    CASE WHEN cleared_by <> 'new_normal' THEN cleared_on - 2 END AS last_day
FROM internal.alarms AS rise
WHERE kind <> 'creep' AND raised_on <= $as_of AND (
    verdict = 'not_a_leak' OR kind = 'boundary'
    OR cleared_by = 'new_normal' AND verdict IS DISTINCT FROM 'leak_found' AND EXISTS (
        FROM internal.alarms AS creep
        WHERE creep.sector = rise.sector AND creep.kind = 'creep' AND creep.verdict = 'not_a_leak'
            AND rise.cleared_on BETWEEN creep.started_on - 28 AND creep.raised_on
            AND creep.raised_on <= $as_of
    )
)
ORDER BY sector, started_on, kind
