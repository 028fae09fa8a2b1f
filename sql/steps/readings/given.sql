-- Every reading that the files and channels in `wanted` gave, those that later exports repeat too.
CREATE TEMP TABLE given AS
WITH RECURSIVE needed AS (
    SELECT file_id, channel_id FROM wanted
    UNION
    SELECT same_as, channel_id FROM internal.repeats JOIN needed USING (file_id, channel_id)
),
spans AS (
    SELECT channel_id, min(first_ts) AS first_ts, max(last_ts) AS last_ts
    FROM internal.file_columns SEMI JOIN wanted USING (file_id, channel_id)
    GROUP BY channel_id
),
links AS MATERIALIZED (FROM internal.repeats SEMI JOIN needed USING (file_id, channel_id)),
found AS (
    SELECT channel_id, ts, raw, bad, file_id
    FROM (FROM internal.readings UNION ALL FROM internal.superseded)
    SEMI JOIN needed USING (file_id, channel_id)
    JOIN spans USING (channel_id)
    WHERE ts BETWEEN first_ts AND last_ts
    UNION
    SELECT f.channel_id, f.ts, f.raw, f.bad, r.file_id
    FROM found AS f
    JOIN links AS r ON r.same_as = f.file_id AND r.channel_id = f.channel_id
        AND f.ts BETWEEN r.first_ts AND r.last_ts
)
FROM found SEMI JOIN wanted USING (file_id, channel_id);

DROP TABLE wanted;
