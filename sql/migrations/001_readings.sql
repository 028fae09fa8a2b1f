-- Runs, files, the registers and the readings. Tables live in `internal`; analysts use the views.

CREATE TABLE internal.runs (
    run_id INTEGER NOT NULL,
    command VARCHAR NOT NULL,
    started_at TIMESTAMPTZ NOT NULL,
    finished_at TIMESTAMPTZ,
    status VARCHAR NOT NULL,
    error VARCHAR,
    version VARCHAR NOT NULL,
    as_of DATE,
    settings VARCHAR,
    counts MAP(VARCHAR, BIGINT),
    timings_s MAP(VARCHAR, DOUBLE),
    warnings VARCHAR[]
);
COMMENT ON TABLE internal.runs IS 'One row a run.';
COMMENT ON COLUMN internal.runs.run_id IS 'The number of the run.';
COMMENT ON COLUMN internal.runs.command IS 'What was asked: run, ell, backfill or a field test.';
COMMENT ON COLUMN internal.runs.started_at IS 'When it started.';
COMMENT ON COLUMN internal.runs.finished_at IS 'When it ended; NULL if it was killed.';
COMMENT ON COLUMN internal.runs.status IS 'ok, files_rejected, failed or interrupted. The last two changed nothing.';
COMMENT ON COLUMN internal.runs.error IS 'Why it failed.';
COMMENT ON COLUMN internal.runs.version IS 'The version of nightflow.';
COMMENT ON COLUMN internal.runs.as_of IS 'The last day with readings; the day of the run where there are none.';
COMMENT ON COLUMN internal.runs.settings IS 'All settings used, defaults included, as JSON.';
COMMENT ON COLUMN internal.runs.counts IS 'What it did, such as files_read and days_computed.';
COMMENT ON COLUMN internal.runs.timings_s IS 'The seconds that each step took.';
COMMENT ON COLUMN internal.runs.warnings IS 'The warnings that it gave.';

CREATE TABLE internal.utility (
    name VARCHAR NOT NULL,
    timezone VARCHAR NOT NULL,
    currency VARCHAR NOT NULL,
    simulated BOOLEAN NOT NULL,
    silent_days INTEGER NOT NULL
);
COMMENT ON TABLE internal.utility IS 'One row: the settings that the views need.';
COMMENT ON COLUMN internal.utility.name IS 'The name of the utility.';
COMMENT ON COLUMN internal.utility.timezone IS 'The clock that defines a day.';
COMMENT ON COLUMN internal.utility.currency IS 'The currency of all money.';
COMMENT ON COLUMN internal.utility.simulated IS 'True if the data are simulated.';
COMMENT ON COLUMN internal.utility.silent_days IS 'Days with no reading before a logger counts as silent.';

CREATE TABLE internal.sectors (
    sector VARCHAR NOT NULL,
    position INTEGER NOT NULL,
    connections INTEGER,
    mains_km DOUBLE,
    population DOUBLE,
    pressure_m DOUBLE
);
COMMENT ON TABLE internal.sectors IS 'One row a sector, from sectors.csv.';
COMMENT ON COLUMN internal.sectors.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.sectors.position IS 'Its place in sectors.csv, from 1.';
COMMENT ON COLUMN internal.sectors.connections IS 'Service connections.';
COMMENT ON COLUMN internal.sectors.mains_km IS 'Length of mains.';
COMMENT ON COLUMN internal.sectors.population IS 'People supplied, if given.';
COMMENT ON COLUMN internal.sectors.pressure_m IS 'Mean pressure, if given.';

CREATE TABLE internal.events (
    sector VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    last_day DATE NOT NULL,
    asset VARCHAR,
    flow_m3h DOUBLE,
    note VARCHAR
);
COMMENT ON TABLE internal.events IS 'One row an event, from events.csv.';
COMMENT ON COLUMN internal.events.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.events.kind IS 'survey, burst, repair, pressure_change, exclude or override.';
COMMENT ON COLUMN internal.events.first_day IS 'The day that it started.';
COMMENT ON COLUMN internal.events.last_day IS 'The day that it ended.';
COMMENT ON COLUMN internal.events.asset IS 'mains or service.';
COMMENT ON COLUMN internal.events.flow_m3h IS 'The flow of the leak, if given.';
COMMENT ON COLUMN internal.events.note IS 'Free text.';

CREATE TABLE internal.channels (
    channel_id INTEGER NOT NULL,
    channel VARCHAR NOT NULL,
    listed BOOLEAN NOT NULL,
    kind VARCHAR NOT NULL,
    unit VARCHAR,
    gain DOUBLE NOT NULL,
    shift DOUBLE NOT NULL,
    first_ts TIMESTAMPTZ,
    last_ts TIMESTAMPTZ,
    readings_per_day DOUBLE,
    ever_varied BOOLEAN
);
COMMENT ON TABLE internal.channels IS 'One row for every channel that channels.csv has ever listed.';
COMMENT ON COLUMN internal.channels.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.channels.channel IS 'The name of the channel.';
COMMENT ON COLUMN internal.channels.listed IS 'False once it left channels.csv. Its readings are kept, and hidden.';
COMMENT ON COLUMN internal.channels.kind IS 'rate, counter or volume.';
COMMENT ON COLUMN internal.channels.unit IS 'The unit of value: m3/h, m or m3, or the own unit of a monitor.';
COMMENT ON COLUMN internal.channels.gain IS 'value = raw * gain + shift.';
COMMENT ON COLUMN internal.channels.shift IS 'value = raw * gain + shift.';
COMMENT ON COLUMN internal.channels.first_ts IS 'The instant of its first reading.';
COMMENT ON COLUMN internal.channels.last_ts IS 'The instant of its last reading.';
COMMENT ON COLUMN internal.channels.readings_per_day IS 'Roughly how dense its readings are, to size batches of work.';
COMMENT ON COLUMN internal.channels.ever_varied IS 'False if all its readings have one value.';

CREATE TABLE internal.channel_roles (
    channel_id INTEGER NOT NULL,
    sector VARCHAR,
    role VARCHAR NOT NULL
);
COMMENT ON TABLE internal.channel_roles IS 'One row for each row of channels.csv.';
COMMENT ON COLUMN internal.channel_roles.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.channel_roles.sector IS 'The sector that the channel serves.';
COMMENT ON COLUMN internal.channel_roles.role IS 'inflow, outflow, shared_inflow, pressure, large_user or monitor.';

CREATE TABLE internal.files (
    file_id INTEGER NOT NULL,
    file VARCHAR NOT NULL,
    is_current BOOLEAN NOT NULL,
    size_bytes BIGINT NOT NULL,
    seen_mtime_ns BIGINT NOT NULL,
    exported_ns BIGINT NOT NULL,
    sha256 VARCHAR,
    rules VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    status VARCHAR NOT NULL,
    reason VARCHAR,
    read_as VARCHAR,
    date_order VARCHAR,
    unreadable_rows INTEGER,
    unreadable_lines INTEGER[],
    doubts VARCHAR[]
);
COMMENT ON TABLE internal.files IS 'One row for each content that a file in the inbox has had.';
COMMENT ON COLUMN internal.files.file_id IS 'The number of this content of the file.';
COMMENT ON COLUMN internal.files.file IS 'The path of the export under inbox/.';
COMMENT ON COLUMN internal.files.is_current IS 'False once the file was changed or removed. Its readings stay.';
COMMENT ON COLUMN internal.files.size_bytes IS 'Its size.';
COMMENT ON COLUMN internal.files.seen_mtime_ns IS 'Its modification time when last seen, in nanoseconds since 1970.';
COMMENT ON COLUMN internal.files.exported_ns IS 'Its modification time when this content was first seen. The later export wins.';
COMMENT ON COLUMN internal.files.sha256 IS 'The SHA-256 of its bytes.';
COMMENT ON COLUMN internal.files.rules IS 'The clock and the [[exports]] rules that it was read with, as JSON.';
COMMENT ON COLUMN internal.files.run_id IS 'The run that last read it.';
COMMENT ON COLUMN internal.files.status IS 'read, rejected, or waiting (being written or locked; tried again in the next run).';
COMMENT ON COLUMN internal.files.reason IS 'Why it was rejected, or waits.';
COMMENT ON COLUMN internal.files.read_as IS 'How it was understood, as JSON.';
COMMENT ON COLUMN internal.files.date_order IS 'The order of day and month that the file proves, for files of its channels that cannot; unsettled if it was rejected for want of one.';
COMMENT ON COLUMN internal.files.unreadable_rows IS 'How many rows could not be read.';
COMMENT ON COLUMN internal.files.unreadable_lines IS 'The line numbers of the first of those rows.';
COMMENT ON COLUMN internal.files.doubts IS 'What was assumed or left out in reading it.';

CREATE TABLE internal.file_columns (
    file_id INTEGER NOT NULL,
    header VARCHAR NOT NULL,
    aliases VARCHAR[],
    stated_unit VARCHAR,
    channel_id INTEGER,
    shifted BOOLEAN NOT NULL,
    readings BIGINT NOT NULL,
    first_ts TIMESTAMPTZ,
    last_ts TIMESTAMPTZ,
    lowest_raw DOUBLE,
    highest_raw DOUBLE
);
COMMENT ON TABLE internal.file_columns IS 'One row for each series of a file, and each channel that takes it.';
COMMENT ON COLUMN internal.file_columns.file_id IS 'The number of this content of the file.';
COMMENT ON COLUMN internal.file_columns.header IS 'The header or tag as written.';
COMMENT ON COLUMN internal.file_columns.aliases IS 'Other names that it answers to, such as with its sheet in front.';
COMMENT ON COLUMN internal.file_columns.stated_unit IS 'The unit that the file states.';
COMMENT ON COLUMN internal.file_columns.channel_id IS 'The channel that takes it; NULL if unmapped.';
COMMENT ON COLUMN internal.file_columns.shifted IS 'True if closing stamps would be moved to the start of their interval: all but counters.';
COMMENT ON COLUMN internal.file_columns.readings IS 'How many values it has.';
COMMENT ON COLUMN internal.file_columns.first_ts IS 'The instant of the first reading.';
COMMENT ON COLUMN internal.file_columns.last_ts IS 'The instant of the last reading.';
COMMENT ON COLUMN internal.file_columns.lowest_raw IS 'Its lowest value.';
COMMENT ON COLUMN internal.file_columns.highest_raw IS 'Its highest value.';

-- No primary key: on millions of rows it costs ten times the time. The merge keeps rows unique.
-- Naming each compression spares DuckDB the trial of all the others: a quarter of the load's time.
CREATE TABLE internal.readings (
    channel_id INTEGER NOT NULL USING COMPRESSION rle,
    ts TIMESTAMPTZ NOT NULL USING COMPRESSION bitpacking,
    raw DOUBLE NOT NULL USING COMPRESSION alp,
    bad BOOLEAN NOT NULL USING COMPRESSION rle,
    file_id INTEGER NOT NULL USING COMPRESSION rle
);
COMMENT ON TABLE internal.readings IS 'One row a channel and instant, as read.';
COMMENT ON COLUMN internal.readings.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.readings.ts IS 'The instant that opens the interval of the reading.';
COMMENT ON COLUMN internal.readings.raw IS 'The value as the file has it.';
COMMENT ON COLUMN internal.readings.bad IS 'True if the vendor marked its quality as bad.';
COMMENT ON COLUMN internal.readings.file_id IS 'The latest export that has it.';

CREATE TABLE internal.superseded (
    channel_id INTEGER NOT NULL,
    ts TIMESTAMPTZ NOT NULL,
    raw DOUBLE NOT NULL,
    bad BOOLEAN NOT NULL,
    file_id INTEGER NOT NULL
);
COMMENT ON TABLE internal.superseded IS 'Values that a later export replaced.';
COMMENT ON COLUMN internal.superseded.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.superseded.ts IS 'The instant that opens the interval of the reading.';
COMMENT ON COLUMN internal.superseded.raw IS 'The earlier value, as its file has it.';
COMMENT ON COLUMN internal.superseded.bad IS 'True if the vendor marked its quality as bad.';
COMMENT ON COLUMN internal.superseded.file_id IS 'The export that had it.';

CREATE TABLE internal.changes (
    channel_id INTEGER NOT NULL,
    first_ts TIMESTAMPTZ NOT NULL,
    last_ts TIMESTAMPTZ NOT NULL
);
COMMENT ON TABLE internal.changes IS 'Spans of readings that changed since the days were last computed.';
COMMENT ON COLUMN internal.changes.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.changes.first_ts IS 'The first instant that changed.';
COMMENT ON COLUMN internal.changes.last_ts IS 'The last instant that changed.';

CREATE TABLE internal.fingerprints (
    step VARCHAR NOT NULL,
    sector VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL
);
COMMENT ON TABLE internal.fingerprints IS 'What each step last worked from, so that it can skip an unchanged sector.';
COMMENT ON COLUMN internal.fingerprints.step IS 'The name of the step.';
COMMENT ON COLUMN internal.fingerprints.sector IS 'The id of the sector.';
COMMENT ON COLUMN internal.fingerprints.fingerprint IS 'A hash of the inputs.';
