-- A logged survey or repair has one saving, and a sector one base.

ALTER TABLE internal.nrr_fits ADD COLUMN drops STRUCT(last_before DATE, first_after DATE, saved_m3h DOUBLE, error_m3h DOUBLE, hides_burst BOOLEAN)[];
COMMENT ON COLUMN internal.nrr_fits.drops IS 'The fall of the level at each logged survey or repair, at the reference pressure, with its standard error, and whether high nights were left out just before it.';

ALTER TABLE internal.interventions ADD COLUMN first_day_after DATE;
COMMENT ON COLUMN internal.interventions.first_day_after IS 'The first day at the new level.';

COMMENT ON COLUMN internal.nrr_fits.base_since IS 'The week of the last survey or large repair, or the first week. The columns from here on are those of the plan, and for night_flows only.';
COMMENT ON COLUMN internal.nrr_fits.base_source IS 'What happened then: survey or repair (logged), unlogged_repair, register_change or first_day (none is known).';
COMMENT ON COLUMN internal.nrr_fits.base_m3_day IS 'The lowest lasting leakage since then, at today''s pressure.';
COMMENT ON COLUMN internal.nrr_fits.current_m3_day IS 'Daily leakage in the last weeks, on the same footing.';
