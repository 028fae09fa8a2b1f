-- The fits of the natural rate of rise, their evidence, and the alarms.

CREATE TABLE internal.nrr_fits (
    sector VARCHAR NOT NULL,
    as_of DATE NOT NULL,
    method VARCHAR NOT NULL,
    nrr_m3_year2 DOUBLE,
    nrr_low DOUBLE,
    nrr_high DOUBLE,
    status VARCHAR NOT NULL,
    reason VARCHAR,
    first_day DATE,
    last_day DATE,
    days_used INTEGER NOT NULL,
    reference_pressure_m DOUBLE,
    season_m3_day DOUBLE,
    season_peak_month INTEGER,
    base_since DATE,
    base_source VARCHAR,
    base_m3_day DOUBLE,
    current_m3_day DOUBLE,
    above_base_m3 DOUBLE,
    fingerprint VARCHAR
);
COMMENT ON TABLE internal.nrr_fits IS 'One row a sector, as_of and way of fitting the natural rate of rise.';
COMMENT ON COLUMN internal.nrr_fits.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.nrr_fits.as_of IS 'The fit knows nothing later than this day.';
COMMENT ON COLUMN internal.nrr_fits.method IS 'night_flows (the saw-tooth of daily leakage), plain_line (one line through it) or inflow_trend (the saw-tooth of daily inflow, if it is needed or asked for).';
COMMENT ON COLUMN internal.nrr_fits.nrr_m3_year2 IS 'The fitted rate of rise, in m3/year per year. NULL if there are too few days.';
COMMENT ON COLUMN internal.nrr_fits.nrr_low IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.nrr_fits.nrr_high IS 'The upper end of its 90 % interval.';
COMMENT ON COLUMN internal.nrr_fits.status IS 'ok, flat (tightly around zero), too_loose, falling, too_few_days or failed.';
COMMENT ON COLUMN internal.nrr_fits.reason IS 'The status as a sentence; NULL when ok.';
COMMENT ON COLUMN internal.nrr_fits.first_day IS 'The first day that the fit used.';
COMMENT ON COLUMN internal.nrr_fits.last_day IS 'The last day that the fit used.';
COMMENT ON COLUMN internal.nrr_fits.days_used IS 'How many days the fit used.';
COMMENT ON COLUMN internal.nrr_fits.reference_pressure_m IS 'The recent mean pressure that all days were brought to; NULL if none is logged.';
COMMENT ON COLUMN internal.nrr_fits.season_m3_day IS 'Seasonal use at its peak, such as irrigation; NULL if no season was found.';
COMMENT ON COLUMN internal.nrr_fits.season_peak_month IS 'The month of that peak, 1 to 12.';
COMMENT ON COLUMN internal.nrr_fits.base_since IS 'The first day after the last survey or repair, or the first day of the fit. The columns from here on are for night_flows only.';
COMMENT ON COLUMN internal.nrr_fits.base_source IS 'What happened then: survey or repair (logged), unlogged_repair, or first_day (none is known).';
COMMENT ON COLUMN internal.nrr_fits.base_m3_day IS 'Daily leakage just after it, at the reference pressure.';
COMMENT ON COLUMN internal.nrr_fits.current_m3_day IS 'Daily leakage on the last days of the fit, on the same footing.';
COMMENT ON COLUMN internal.nrr_fits.above_base_m3 IS 'The water lost above that base since then, reported bursts apart.';
COMMENT ON COLUMN internal.nrr_fits.fingerprint IS 'A hash of all that the fit rests on.';

CREATE TABLE internal.nrr_days (
    sector VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    day DATE NOT NULL,
    corrected_m3 DOUBLE,
    use_m3 DOUBLE,
    fitted_m3 DOUBLE,
    plain_line_m3 DOUBLE,
    stretch INTEGER,
    left_out VARCHAR
);
COMMENT ON TABLE internal.nrr_days IS 'The days of the latest fit: one row a sector, method and day.';
COMMENT ON COLUMN internal.nrr_days.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.nrr_days.method IS 'night_flows or inflow_trend.';
COMMENT ON COLUMN internal.nrr_days.day IS 'The day on the clock of the utility.';
COMMENT ON COLUMN internal.nrr_days.corrected_m3 IS 'The leak volume of the day at the reference pressure; for inflow_trend, its inflow without logged large users.';
COMMENT ON COLUMN internal.nrr_days.use_m3 IS 'The part of that which is put down to the weekday and the season.';
COMMENT ON COLUMN internal.nrr_days.fitted_m3 IS 'The fitted saw-tooth. It follows corrected_m3 less use_m3.';
COMMENT ON COLUMN internal.nrr_days.plain_line_m3 IS 'One straight line through all days, for comparison.';
COMMENT ON COLUMN internal.nrr_days.stretch IS 'The number of the stretch that the day lies in, from 1.';
COMMENT ON COLUMN internal.nrr_days.left_out IS 'NULL if the day was used; else not_ok (see daily.status), logged_burst, burst, works, other_regime, outlier, watering or short_stretch.';

CREATE TABLE internal.nrr_stretches (
    sector VARCHAR NOT NULL,
    method VARCHAR NOT NULL,
    stretch INTEGER NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    days_used INTEGER NOT NULL,
    opened_by VARCHAR NOT NULL,
    start_m3_day DOUBLE NOT NULL,
    end_m3_day DOUBLE NOT NULL,
    drop_m3_day DOUBLE
);
COMMENT ON TABLE internal.nrr_stretches IS 'The stretches between interventions in the latest fit. Each has its own level; all share the slope.';
COMMENT ON COLUMN internal.nrr_stretches.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.nrr_stretches.method IS 'night_flows or inflow_trend.';
COMMENT ON COLUMN internal.nrr_stretches.stretch IS 'The number of the stretch, from 1.';
COMMENT ON COLUMN internal.nrr_stretches.first_day IS 'Its first day that was used.';
COMMENT ON COLUMN internal.nrr_stretches.last_day IS 'Its last day that was used.';
COMMENT ON COLUMN internal.nrr_stretches.days_used IS 'How many of its days were used.';
COMMENT ON COLUMN internal.nrr_stretches.opened_by IS 'first_day, survey or repair (logged), unlogged_repair, pressure_change, regime_change or gap.';
COMMENT ON COLUMN internal.nrr_stretches.start_m3_day IS 'The fitted line on its first day.';
COMMENT ON COLUMN internal.nrr_stretches.end_m3_day IS 'The fitted line on its last day.';
COMMENT ON COLUMN internal.nrr_stretches.drop_m3_day IS 'By how much the daily volume fell from the stretch before; NULL for the first.';

CREATE TABLE internal.alarms (
    sector VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    started_on DATE NOT NULL,
    raised_on DATE NOT NULL,
    cleared_on DATE,
    cleared_by VARCHAR,
    flow_m3h DOUBLE NOT NULL,
    baseline_m3h DOUBLE NOT NULL,
    lost_m3 DOUBLE NOT NULL,
    lost_money DOUBLE
);
COMMENT ON TABLE internal.alarms IS 'One row an alarm.';
COMMENT ON COLUMN internal.alarms.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.alarms.kind IS 'burst (a sudden lasting rise) or creep (leakage well above the level after the last repair).';
COMMENT ON COLUMN internal.alarms.started_on IS 'The first night of the rise.';
COMMENT ON COLUMN internal.alarms.raised_on IS 'The day whose night flow raised the alarm. Nothing later was needed.';
COMMENT ON COLUMN internal.alarms.cleared_on IS 'The day on which it was cleared; NULL while it is open.';
COMMENT ON COLUMN internal.alarms.cleared_by IS 'flow_returned, repair (a lasting drop, though not to the baseline) or new_normal (it outlasted the limit for a burst).';
COMMENT ON COLUMN internal.alarms.flow_m3h IS 'The night flow above the baseline, at the pressure of its latest night.';
COMMENT ON COLUMN internal.alarms.baseline_m3h IS 'Night leakage before the burst; for creep, after the last repair.';
COMMENT ON COLUMN internal.alarms.lost_m3 IS 'The water lost above the baseline from its start until it cleared, or so far.';
COMMENT ON COLUMN internal.alarms.lost_money IS 'What that water cost; NULL if no cost of water is known.';

CREATE TABLE internal.alarm_watches (
    sector VARCHAR NOT NULL,
    saved_on DATE NOT NULL,
    fingerprint VARCHAR NOT NULL,
    watch VARCHAR NOT NULL
);
COMMENT ON TABLE internal.alarm_watches IS 'Where the search for alarms resumes, so that a run need not go through every past night.';
COMMENT ON COLUMN internal.alarm_watches.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.alarm_watches.saved_on IS 'The last day that the watch has seen.';
COMMENT ON COLUMN internal.alarm_watches.fingerprint IS 'A hash of the nights, events and settings up to that day.';
COMMENT ON COLUMN internal.alarm_watches.watch IS 'What it remembers of those nights, as JSON.';
