CREATE VIEW repairs AS
SELECT
    sector,
    first_day AS day,
    CASE opened_by WHEN 'survey' THEN 'survey' ELSE 'repair' END AS kind,
    opened_by <> 'unlogged_repair' AS logged,
    drop_m3_day AS saved_m3_day,
    drop_m3_day / 24 AS saved_m3h
FROM internal.nrr_stretches
WHERE method = 'night_flows' AND (
    opened_by = 'unlogged_repair'
    -- Until its first run, an upgraded store has the logged ones only here.
    OR opened_by IN ('survey', 'repair') AND (SELECT count(first_day_after) = 0 FROM internal.interventions)
)
UNION ALL
SELECT sector, first_day_after, kind, true, 24 * saved_m3h, saved_m3h
FROM internal.interventions
WHERE kind <> 'pressure_change' AND first_day_after IS NOT NULL
ORDER BY sector, day;
COMMENT ON VIEW repairs IS 'The surveys and repairs that are logged, and those that the latest fit found in the night flows, with what each saved.';
COMMENT ON COLUMN repairs.day IS 'The first day at the new level.';
COMMENT ON COLUMN repairs.kind IS 'survey or repair.';
COMMENT ON COLUMN repairs.logged IS 'True if events.csv has it; false if it was found in the night flows.';
COMMENT ON COLUMN repairs.saved_m3_day IS 'The fall in daily leakage: as in interventions if it is logged, and else at the reference pressure. Negative if leakage rose; NULL with too few nights.';
COMMENT ON COLUMN repairs.saved_m3h IS 'The same as a mean flow over the day.';
