-- Removes the readings of the pairs in `withdrawn`. The values that they had replaced are left
-- in `incoming`, to be merged again.
DELETE FROM internal.readings AS r USING withdrawn AS w
WHERE r.file_id = w.file_id AND r.channel_id = w.channel_id;

DELETE FROM internal.superseded AS s USING withdrawn AS w
WHERE s.file_id = w.file_id AND s.channel_id = w.channel_id;

DELETE FROM internal.customer_hours AS c USING withdrawn AS w
WHERE c.file_id = w.file_id AND c.channel_id = w.channel_id;

UPDATE internal.file_columns AS k SET channel_id = NULL FROM withdrawn AS w
WHERE k.file_id = w.file_id AND k.channel_id = w.channel_id;

DELETE FROM internal.reading_checks WHERE channel_id IN (SELECT channel_id FROM withdrawn);

-- The span of these sectors may shrink, so all their days are worked out again.
DELETE FROM internal.fingerprints WHERE step = 'daily' AND sector IN (
    SELECT coalesce(sector, '') FROM internal.channel_roles JOIN withdrawn USING (channel_id)
);

CREATE TEMP TABLE incoming AS
FROM internal.superseded WHERE channel_id IN (SELECT channel_id FROM withdrawn);

DROP TABLE withdrawn;
