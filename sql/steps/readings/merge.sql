-- Merges `incoming` with what the store has for the same channels and instants. The later export
-- wins. One that starts no earlier and ends later is the later, whatever a copy did to its time.
-- Otherwise it goes by modification time, then by its last reading, then by name. Each other value is kept
-- once, with the latest file that has it, so the outcome does not depend on the order of arrival.
CREATE TEMP TABLE rivals AS
WITH candidates AS (
    SELECT *, 'incoming' AS origin FROM incoming
    UNION ALL
    SELECT *, 'in_use' FROM internal.readings SEMI JOIN incoming USING (channel_id, ts)
    UNION ALL
    SELECT *, 'superseded' FROM internal.superseded SEMI JOIN incoming USING (channel_id, ts)
),
lateness AS (
    SELECT
        file_id,
        k.first_ts, k.last_ts,
        -- A file that was written over says nothing against what replaced it.
        CASE WHEN file_id = max(file_id) OVER (PARTITION BY f.file) THEN k.last_ts END AS reaches,
        row_number() OVER (ORDER BY f.exported_ns, k.last_ts, f.file, file_id) AS lateness
    FROM internal.files AS f
    LEFT JOIN (
        SELECT file_id, min(first_ts) AS first_ts, max(last_ts) AS last_ts
        FROM internal.file_columns GROUP BY file_id
    ) AS k USING (file_id)
),
ranked AS (
    SELECT * REPLACE ((
        coalesce(last_ts >= max(reaches) OVER (PARTITION BY channel_id, ts ORDER BY first_ts DESC), true),
        lateness
    ) AS lateness)
    FROM candidates JOIN lateness USING (file_id)
),
distinct_values AS (
    SELECT
        channel_id, ts, raw, bad,
        arg_max(file_id, lateness) AS file_id,
        max(lateness) AS lateness,
        max(file_id) FILTER (origin = 'in_use') AS file_in_use,
        bool_and(origin = 'incoming') AS is_new
    FROM ranked
    GROUP BY channel_id, ts, raw, bad
)
SELECT *, row_number() OVER (PARTITION BY channel_id, ts ORDER BY lateness DESC) = 1 AS wins
FROM distinct_values;

DELETE FROM internal.readings AS r USING (FROM rivals WHERE wins AND file_id <> file_in_use
    OR NOT wins AND file_in_use IS NOT NULL) AS old
WHERE r.channel_id = old.channel_id AND r.ts = old.ts;

INSERT INTO internal.readings
SELECT channel_id, ts, raw, bad, file_id FROM rivals
WHERE wins AND file_id IS DISTINCT FROM file_in_use
ORDER BY channel_id, ts;

DELETE FROM internal.superseded AS s USING (FROM rivals WHERE wins) AS met
WHERE s.channel_id = met.channel_id AND s.ts = met.ts;

INSERT INTO internal.superseded SELECT channel_id, ts, raw, bad, file_id FROM rivals WHERE NOT wins;

INSERT INTO internal.changes
SELECT channel_id, min(ts), max(ts) FROM rivals
WHERE wins AND file_in_use IS NULL
GROUP BY channel_id, epoch_us(ts) // (30 * 86400e6)::BIGINT;
