-- What the quality checks find, and each sector's days.

CREATE TABLE internal.reading_checks (
    channel_id INTEGER NOT NULL,
    ts TIMESTAMPTZ NOT NULL,
    flag VARCHAR,
    flow_m3h DOUBLE
);
COMMENT ON TABLE internal.reading_checks IS 'A row for each flagged reading, and each reading of a counter or a volume.';
COMMENT ON COLUMN internal.reading_checks.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.reading_checks.ts IS 'The instant that opens the interval of the reading.';
COMMENT ON COLUMN internal.reading_checks.flag IS 'NULL when good; else bad_quality, out_of_range, spike, stuck, supply_cut, counter_reset or counter_dropout.';
COMMENT ON COLUMN internal.reading_checks.flow_m3h IS 'The flow of a meter of any kind, from this instant to its next reading.';

CREATE TABLE internal.daily (
    sector VARCHAR NOT NULL,
    day DATE NOT NULL,
    status VARCHAR NOT NULL,
    flag VARCHAR,
    mnf_m3h DOUBLE,
    mnf_at TIMESTAMPTZ,
    night_use_m3h DOUBLE,
    night_use_source VARCHAR,
    large_users_m3h DOUBLE,
    night_leak_m3h DOUBLE,
    ndf_h DOUBLE,
    ndf_source VARCHAR,
    leak_m3 DOUBLE,
    computed_leak_m3 DOUBLE,
    inflow_m3 DOUBLE,
    peak_m3h DOUBLE,
    large_users_m3 DOUBLE,
    pressure_m DOUBLE,
    pressure_source VARCHAR,
    night_pressure_m DOUBLE,
    min_pressure_m DOUBLE,
    max_pressure_m DOUBLE,
    service_pressure_share DOUBLE,
    day_h DOUBLE NOT NULL,
    supply_h DOUBLE,
    missing_minutes DOUBLE NOT NULL,
    bridged_minutes DOUBLE NOT NULL
);
COMMENT ON TABLE internal.daily IS 'One row a sector and local day, from its first day with flow readings to its last.';
COMMENT ON COLUMN internal.daily.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.daily.day IS 'The day on the clock of the utility.';
COMMENT ON COLUMN internal.daily.status IS 'ok, or why the day is not used: excluded, intermittent_supply, supply_cut, refilling, stuck, bad_readings, missing_data, coarse_data, no_night_use or negative_inflow.';
COMMENT ON COLUMN internal.daily.flag IS 'A remark on a day that is still used: overridden, negative_leakage or bridged.';
COMMENT ON COLUMN internal.daily.mnf_m3h IS 'Minimum night flow: the lowest 60-minute mean of net inflow in the night window.';
COMMENT ON COLUMN internal.daily.mnf_at IS 'The start of those 60 minutes.';
COMMENT ON COLUMN internal.daily.night_use_m3h IS 'Use by customers in those 60 minutes, logged large users included.';
COMMENT ON COLUMN internal.daily.night_use_source IS 'given, population, connections (people assumed), households or statistical.';
COMMENT ON COLUMN internal.daily.large_users_m3h IS 'The part of night use that was logged at large users.';
COMMENT ON COLUMN internal.daily.night_leak_m3h IS 'Minimum night flow less night use. A negative value is kept.';
COMMENT ON COLUMN internal.daily.ndf_h IS 'Night-day factor: the hours that turn night leakage into the volume of the day.';
COMMENT ON COLUMN internal.daily.ndf_source IS 'measured, given, assumed, or recent (the pressure of this day is missing; the median of the days before).';
COMMENT ON COLUMN internal.daily.leak_m3 IS 'The leak volume of the day; NULL unless the status is ok.';
COMMENT ON COLUMN internal.daily.computed_leak_m3 IS 'Night leakage times the night-day factor, whatever the status or an override says.';
COMMENT ON COLUMN internal.daily.inflow_m3 IS 'Net inflow over the day; NULL if a meter is unknown for part of it.';
COMMENT ON COLUMN internal.daily.peak_m3h IS 'Net inflow in the clock hour with the most.';
COMMENT ON COLUMN internal.daily.large_users_m3 IS 'Use by logged large users over the day.';
COMMENT ON COLUMN internal.daily.pressure_m IS 'Mean pressure over the day at the average zone point.';
COMMENT ON COLUMN internal.daily.pressure_source IS 'measured, or given in sectors.csv.';
COMMENT ON COLUMN internal.daily.night_pressure_m IS 'Logged pressure during the minimum night flow.';
COMMENT ON COLUMN internal.daily.min_pressure_m IS 'The lowest logged pressure of the day.';
COMMENT ON COLUMN internal.daily.max_pressure_m IS 'The highest logged pressure of the day.';
COMMENT ON COLUMN internal.daily.service_pressure_share IS 'The share of the logged time at or above the minimum service pressure, 0 to 1.';
COMMENT ON COLUMN internal.daily.day_h IS 'The length of the day: 23, 24 or 25 hours.';
COMMENT ON COLUMN internal.daily.supply_h IS 'The hours of the day with supply.';
COMMENT ON COLUMN internal.daily.missing_minutes IS 'Time with unknown net inflow.';
COMMENT ON COLUMN internal.daily.bridged_minutes IS 'Time in short gaps, filled with the mean of their two sides.';

CREATE TABLE internal.demand_curves (
    sector VARCHAR NOT NULL,
    month DATE NOT NULL,
    hour INTEGER NOT NULL,
    days INTEGER NOT NULL,
    inflow_m3h DOUBLE NOT NULL,
    large_users_m3h DOUBLE,
    pressure_m DOUBLE
);
COMMENT ON TABLE internal.demand_curves IS 'The hourly demand curve: one row a sector, month and hour of the clock, over its ok days.';
COMMENT ON COLUMN internal.demand_curves.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.demand_curves.month IS 'The first day of the month.';
COMMENT ON COLUMN internal.demand_curves.hour IS 'The hour of the local clock, 0 to 23.';
COMMENT ON COLUMN internal.demand_curves.days IS 'How many days the means cover.';
COMMENT ON COLUMN internal.demand_curves.inflow_m3h IS 'Mean net inflow.';
COMMENT ON COLUMN internal.demand_curves.large_users_m3h IS 'Mean use by logged large users.';
COMMENT ON COLUMN internal.demand_curves.pressure_m IS 'Mean logged pressure.';

CREATE TABLE internal.excluded_days (
    sector VARCHAR NOT NULL,
    day DATE NOT NULL,
    reason VARCHAR NOT NULL
);
COMMENT ON TABLE internal.excluded_days IS 'Days that a field test leaves out of the results, beside those of events.csv.';
COMMENT ON COLUMN internal.excluded_days.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.excluded_days.day IS 'The day on the clock of the utility.';
COMMENT ON COLUMN internal.excluded_days.reason IS 'The test: step_test or n1_test.';
