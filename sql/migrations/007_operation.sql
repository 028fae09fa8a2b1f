-- Dated registers, zones, customers' meters, and what interventions saved.

CREATE TABLE internal.sector_rows (
    sector VARCHAR NOT NULL,
    zone VARCHAR,
    connections INTEGER,
    mains_km DOUBLE,
    valid_from DATE,
    valid_to DATE
);
COMMENT ON TABLE internal.sector_rows IS 'The rows of sectors.csv, each with the time in which it holds.';
COMMENT ON COLUMN internal.sector_rows.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.sector_rows.zone IS 'Its zone, as a path.';
COMMENT ON COLUMN internal.sector_rows.connections IS 'Service connections.';
COMMENT ON COLUMN internal.sector_rows.mains_km IS 'Length of mains.';
COMMENT ON COLUMN internal.sector_rows.valid_from IS 'The first day of the row; NULL if open.';
COMMENT ON COLUMN internal.sector_rows.valid_to IS 'Its last day; NULL if open.';

CREATE TABLE internal.channel_scales (
    channel_id INTEGER NOT NULL,
    valid_from DATE,
    valid_to DATE NOT NULL,
    gain DOUBLE NOT NULL,
    shift DOUBLE NOT NULL
);
COMMENT ON TABLE internal.channel_scales IS 'The scale of a channel in each time that has ended.';
COMMENT ON COLUMN internal.channel_scales.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.channel_scales.valid_from IS 'The first day; NULL if open.';
COMMENT ON COLUMN internal.channel_scales.valid_to IS 'The last day.';
COMMENT ON COLUMN internal.channel_scales.gain IS 'Multiplies the raw value.';
COMMENT ON COLUMN internal.channel_scales.shift IS 'Is added after that.';

CREATE TABLE internal.customer_hours (
    file_id INTEGER NOT NULL,
    channel_id INTEGER NOT NULL,
    meter VARCHAR NOT NULL,
    hour INTEGER NOT NULL,
    hours INTEGER NOT NULL,
    raw_per_hour DOUBLE NOT NULL
);
COMMENT ON TABLE internal.customer_hours IS 'The mean use of each customer''s meter in each hour of the clock, file by file.';
COMMENT ON COLUMN internal.customer_hours.file_id IS 'The file that had its readings.';
COMMENT ON COLUMN internal.customer_hours.channel_id IS 'The sample that it belongs to.';
COMMENT ON COLUMN internal.customer_hours.meter IS 'Its header or tag.';
COMMENT ON COLUMN internal.customer_hours.hour IS 'The hour of the local clock, 0 to 23.';
COMMENT ON COLUMN internal.customer_hours.hours IS 'How many intervals the mean covers.';
COMMENT ON COLUMN internal.customer_hours.raw_per_hour IS 'The use, before the channel''s scale.';

CREATE TABLE internal.interventions (
    sector VARCHAR NOT NULL,
    day DATE NOT NULL,
    kind VARCHAR NOT NULL,
    saved_m3h DOUBLE,
    saved_low_m3h DOUBLE,
    saved_high_m3h DOUBLE,
    surveyed_km DOUBLE,
    cost_money DOUBLE,
    saved_money DOUBLE,
    payback_days DOUBLE,
    expected_m3h DOUBLE,
    status VARCHAR NOT NULL
);
COMMENT ON TABLE internal.interventions IS 'One row for each logged survey, repair and change of pressure.';
COMMENT ON COLUMN internal.interventions.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.interventions.day IS 'The day on which it began.';
COMMENT ON COLUMN internal.interventions.kind IS 'survey, repair or pressure_change.';
COMMENT ON COLUMN internal.interventions.saved_m3h IS 'Leakage before less leakage after. For a survey or repair both are at the pressure after.';
COMMENT ON COLUMN internal.interventions.saved_low_m3h IS 'The lower end of its 90 % interval.';
COMMENT ON COLUMN internal.interventions.saved_high_m3h IS 'The upper end.';
COMMENT ON COLUMN internal.interventions.surveyed_km IS 'The mains that a survey covered.';
COMMENT ON COLUMN internal.interventions.cost_money IS 'As logged; for a survey with none, its km at today''s cost.';
COMMENT ON COLUMN internal.interventions.saved_money IS 'What the saved water is worth in a year.';
COMMENT ON COLUMN internal.interventions.payback_days IS 'The days in which it pays the cost; NULL if the saving is not clear.';
COMMENT ON COLUMN internal.interventions.expected_m3h IS 'What the plan expected of a survey, from the weeks before it.';
COMMENT ON COLUMN internal.interventions.status IS 'ok, no_clear_saving or too_few_nights.';

ALTER TABLE internal.sectors ADD COLUMN zone VARCHAR;
ALTER TABLE internal.sectors ADD COLUMN size_since DATE;
COMMENT ON COLUMN internal.sectors.zone IS 'Its zone, as a path such as North/Hill.';
COMMENT ON COLUMN internal.sectors.size_since IS 'The day since which it has had about today''s connections; NULL if always.';

ALTER TABLE internal.channel_roles ADD COLUMN valid_to DATE;
COMMENT ON COLUMN internal.channel_roles.valid_to IS 'The last day of its last row; NULL if open.';

ALTER TABLE internal.plan ADD COLUMN found_share DOUBLE;
COMMENT ON COLUMN internal.plan.found_share IS 'The share of hidden leaks that a survey finds, as logged surveys have shown it.';

COMMENT ON COLUMN internal.channel_roles.role IS 'inflow, outflow, shared_inflow, pressure, large_user, monitor, tank_level or customers.';
COMMENT ON COLUMN internal.daily.night_use_source IS 'given, customers (their meters), population, connections (people assumed), households or statistical.';
COMMENT ON COLUMN internal.events.kind IS 'survey, burst, repair, pressure_change, exclude, override, acknowledged, leak_found or not_a_leak.';
COMMENT ON COLUMN internal.nrr_stretches.opened_by IS 'first_day, survey or repair (logged), unlogged_repair, pressure_change, register_change, regime_change or gap.';

INSERT INTO internal.sector_rows BY NAME SELECT sector, connections, mains_km FROM internal.sectors;

COMMENT ON COLUMN internal.files.status IS 'read, rejected, dismissed (by the user) or waiting (for the next run).';
