-- Merges `incoming` with what the store has for the same channels and instants.
--
-- The exports that have an instant are taken in the order of their modification times, and each
-- replaces the one before. But one does not replace an export of another name that starts no
-- earlier and ends later: that is the later, whatever a copy did to its time.
CREATE TEMP TABLE rivals AS
WITH candidates AS (
    SELECT
        channel_id, ts, file_id,
        arg_min(raw, origin) AS raw, arg_min(bad, origin) AS bad,
        bool_and(origin = 0) AS is_new, bool_or(origin = 1) AS was_in_use,
        bool_or(origin = 1) AND (min(raw) < max(raw) OR min(bad) < max(bad)) AS is_reread
    FROM (
        SELECT *, 0 AS origin FROM incoming
        UNION ALL
        SELECT *, 1 FROM internal.readings SEMI JOIN incoming USING (channel_id, ts)
        UNION ALL
        SELECT *, 2 FROM internal.superseded SEMI JOIN incoming USING (channel_id, ts)
    )
    GROUP BY channel_id, ts, file_id
),
exports AS (
    SELECT
        file_id, k.first_ts, k.last_ts,
        dense_rank() OVER (ORDER BY coalesce(f.copy_of, f.file)) AS name,
        row_number() OVER (ORDER BY f.exported_ns, k.last_ts, f.file, file_id) AS lateness
    FROM (FROM internal.files SEMI JOIN candidates USING (file_id)) AS f
    LEFT JOIN (
        SELECT file_id, min(first_ts) AS first_ts, max(last_ts) AS last_ts
        FROM internal.file_columns GROUP BY file_id
    ) AS k USING (file_id)
),
instants AS (
    SELECT channel_id, ts, list_sort(list(lateness)) AS line_up
    FROM candidates JOIN exports USING (file_id)
    GROUP BY channel_id, ts
),
-- Most instants have one of a few sets of exports, so the winner is found once for each set.
winners AS (
    SELECT line_up, list_reduce(
        list(exports ORDER BY lateness),
        lambda held, next: CASE
            WHEN held.name <> next.name AND held.first_ts >= next.first_ts
                AND held.last_ts > next.last_ts THEN held ELSE next END
    ) AS winner
    FROM (SELECT line_up, unnest(line_up) AS lateness FROM (SELECT DISTINCT line_up FROM instants))
    JOIN exports USING (lateness)
    GROUP BY line_up
),
judged AS (
    SELECT c.*, e.first_ts, e.last_ts, c.file_id = winner.file_id AS wins, e.lateness
    FROM candidates AS c
    JOIN exports AS e USING (file_id)
    JOIN instants USING (channel_id, ts)
    JOIN winners USING (line_up)
),
alike AS (
    SELECT
        channel_id, ts, raw, bad,
        arg_max(file_id, lateness + (wins::BIGINT << 32)) AS holder,
        bool_and(is_new) AS is_new_value, bool_or(was_in_use AND NOT is_reread) AS value_was_in_use
    FROM judged GROUP BY channel_id, ts, raw, bad
)
-- An export that another repeats and outlasts can never win while that one stands.
SELECT
    j.* EXCLUDE (first_ts, last_ts, lateness), is_new_value, value_was_in_use,
    CASE WHEN holder <> j.file_id AND h.first_ts >= j.first_ts AND h.last_ts >= j.last_ts
        THEN holder END AS same_as
FROM judged AS j
JOIN alike USING (channel_id, ts, raw, bad)
JOIN exports AS h ON h.file_id = holder;

DELETE FROM internal.readings AS r USING (FROM rivals WHERE was_in_use AND (is_reread OR NOT wins)) AS old
WHERE r.channel_id = old.channel_id AND r.ts = old.ts;

INSERT INTO internal.readings
SELECT channel_id, ts, raw, bad, file_id FROM rivals
WHERE wins AND (is_reread OR NOT was_in_use)
ORDER BY channel_id, ts;

DELETE FROM internal.superseded AS s USING (FROM rivals WHERE wins) AS met
WHERE s.channel_id = met.channel_id AND s.ts = met.ts;

INSERT INTO internal.superseded
SELECT channel_id, ts, raw, bad, file_id FROM rivals WHERE NOT wins AND same_as IS NULL;

-- A span has no instant of the channel in it but those that are repeated.
INSERT INTO internal.repeats
WITH repeated AS (FROM rivals WHERE same_as IS NOT NULL),
numbered AS (
    SELECT channel_id, ts, row_number() OVER (PARTITION BY channel_id ORDER BY ts) AS number
    FROM internal.readings
    JOIN (SELECT channel_id, min(ts) AS first_ts, max(ts) AS last_ts FROM repeated GROUP BY 1)
        USING (channel_id)
    WHERE ts BETWEEN first_ts AND last_ts
)
SELECT channel_id, file_id, min(ts), max(ts), same_as
FROM (
    SELECT *, number - row_number() OVER (PARTITION BY channel_id, file_id, same_as ORDER BY ts) AS span
    FROM repeated JOIN numbered USING (channel_id, ts)
)
GROUP BY channel_id, file_id, same_as, span;

INSERT INTO internal.changes
SELECT channel_id, min(ts), max(ts) FROM rivals
WHERE wins AND NOT value_was_in_use
GROUP BY channel_id, epoch_us(ts) // (30 * 86400e6)::BIGINT;
