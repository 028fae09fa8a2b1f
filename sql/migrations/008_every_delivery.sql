-- What each export gave stays known, so that any one of them can be dismissed and brought back.

CREATE TABLE internal.repeats (
    channel_id INTEGER NOT NULL,
    file_id INTEGER NOT NULL,
    first_ts TIMESTAMPTZ NOT NULL,
    last_ts TIMESTAMPTZ NOT NULL,
    same_as INTEGER NOT NULL
);
COMMENT ON TABLE internal.repeats IS 'Spans in which an export gave the very readings that a later one repeats. They are stored once.';
COMMENT ON COLUMN internal.repeats.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.repeats.file_id IS 'The earlier export.';
COMMENT ON COLUMN internal.repeats.first_ts IS 'The first instant of the span.';
COMMENT ON COLUMN internal.repeats.last_ts IS 'Its last instant.';
COMMENT ON COLUMN internal.repeats.same_as IS 'The later export. Each of its readings in the span is also one of the earlier.';

CREATE TABLE internal.hidden (
    channel_id INTEGER NOT NULL,
    ts TIMESTAMPTZ NOT NULL,
    raw DOUBLE NOT NULL,
    bad BOOLEAN NOT NULL,
    file_id INTEGER NOT NULL
);
COMMENT ON TABLE internal.hidden IS 'The readings of dismissed exports.';
COMMENT ON COLUMN internal.hidden.channel_id IS 'The number of the channel in this store.';
COMMENT ON COLUMN internal.hidden.ts IS 'The instant that opens the interval of the reading.';
COMMENT ON COLUMN internal.hidden.raw IS 'The value as the file has it.';
COMMENT ON COLUMN internal.hidden.bad IS 'True if the vendor marked its quality as bad.';
COMMENT ON COLUMN internal.hidden.file_id IS 'The export that had it.';

ALTER TABLE internal.files ADD COLUMN copy_of VARCHAR;
COMMENT ON COLUMN internal.files.copy_of IS 'For an earlier content that a pull kept as `name (1).csv`: the name that it had.';

COMMENT ON TABLE internal.superseded IS 'Readings of exports whose place a later one has taken, with the same value or another.';
COMMENT ON COLUMN internal.runs.status IS 'ok; files_rejected, if a file, a source or a row of the logbook could not be read; incomplete, after a fault of nightflow''s own; failed or interrupted, which changed nothing.';
COMMENT ON COLUMN internal.runs.error IS 'Why it failed, or is incomplete.';

-- These are read again: late rows may have been moved to another day, and dismissal kept nothing.
UPDATE internal.files SET rules = ''
WHERE is_current AND (status = 'dismissed' OR contains(read_as, 'filed under the next'));
