CREATE VIEW superseded AS
SELECT
    c.channel,
    s.ts,
    s.raw * c.gain + c.shift AS value,
    s.raw,
    f.file,
    r.raw AS winning_raw,
    winner.file AS winning_file
FROM internal.superseded AS s
JOIN internal.channels AS c USING (channel_id)
JOIN internal.files AS f USING (file_id)
JOIN internal.readings AS r USING (channel_id, ts)
JOIN internal.files AS winner ON winner.file_id = r.file_id
WHERE c.listed AND (s.raw <> r.raw OR s.bad <> r.bad)
QUALIFY row_number() OVER (
    PARTITION BY s.channel_id, s.ts, s.raw, s.bad ORDER BY f.exported_ns DESC, f.file DESC
) = 1;

COMMENT ON VIEW superseded IS 'One row for each value that a later export contradicts.';
COMMENT ON COLUMN superseded.value IS 'The earlier value, in the unit of readings.value.';
COMMENT ON COLUMN superseded.winning_raw IS 'The value in use, as its file has it.';
COMMENT ON COLUMN superseded.winning_file IS 'The export that has the value in use.';
