-- Takes the readings of the files and channels in `withdrawn` out of use. What other exports gave
-- for those instants is left in `incoming`, to be merged again.
CREATE TEMP TABLE incoming AS
SELECT g.channel_id, g.ts, g.raw, g.bad, r.file_id
FROM given AS g
JOIN (FROM internal.repeats ANTI JOIN withdrawn USING (file_id, channel_id)) AS r
    ON r.same_as = g.file_id AND r.channel_id = g.channel_id
    AND g.ts BETWEEN r.first_ts AND r.last_ts;

DELETE FROM internal.readings AS r USING withdrawn AS w
WHERE r.file_id = w.file_id AND r.channel_id = w.channel_id;

DELETE FROM internal.superseded AS s USING withdrawn AS w
WHERE s.file_id = w.file_id AND s.channel_id = w.channel_id;

DELETE FROM internal.repeats AS r USING withdrawn AS w
WHERE r.file_id = w.file_id AND r.channel_id = w.channel_id;

DELETE FROM internal.repeats AS r USING withdrawn AS w
WHERE r.same_as = w.file_id AND r.channel_id = w.channel_id;

INSERT INTO incoming
SELECT channel_id, ts, raw, bad, file_id
FROM internal.superseded
JOIN (
    SELECT channel_id, min(first_ts) AS first_ts, max(last_ts) AS last_ts
    FROM internal.file_columns SEMI JOIN withdrawn USING (file_id, channel_id)
    GROUP BY channel_id
) USING (channel_id)
WHERE ts BETWEEN first_ts AND last_ts;

DELETE FROM internal.reading_checks WHERE channel_id IN (SELECT channel_id FROM withdrawn);

-- The span of these sectors may shrink, so all their days are worked out again.
DELETE FROM internal.fingerprints WHERE step = 'daily' AND sector IN (
    SELECT coalesce(sector, '') FROM internal.channel_roles JOIN withdrawn USING (channel_id)
);

DROP TABLE given;
