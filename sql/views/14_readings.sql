CREATE VIEW readings AS
SELECT
    c.channel,
    r.ts,
    r.raw * coalesce(s.gain, c.gain) + coalesce(s.shift, c.shift) AS value,
    c.unit,
    k.flag,
    CASE WHEN c.kind = 'rate' AND c.unit = 'm3/h' THEN value ELSE k.flow_m3h END AS flow_m3h,
    r.raw,
    f.file
FROM internal.readings AS r
JOIN internal.channels AS c USING (channel_id)
JOIN internal.files AS f USING (file_id)
LEFT JOIN internal.reading_checks AS k USING (channel_id, ts)
LEFT JOIN (
    SELECT
        channel_id AS id, gain, shift,
        coalesce(timezone(timezone, valid_from::TIMESTAMP), '-infinity') AS first_ts,
        timezone(timezone, (valid_to + 1)::TIMESTAMP) AS end_ts
    FROM internal.channel_scales, internal.utility
) AS s ON s.id = c.channel_id AND r.ts >= s.first_ts AND r.ts < s.end_ts
WHERE c.listed;

COMMENT ON VIEW readings IS 'One row a channel and instant.';
COMMENT ON COLUMN readings.value IS 'The reading after scale and offset: a flow in m3/h, a pressure in m, a counter or a volume in m3.';
