-- After a merge: the instants that are new, and those where a new value met a different one.
SELECT count(*) FILTER (all_new), count(*) FILTER (any_new AND differ)
FROM (
    SELECT
        bool_and(is_new) AS all_new, bool_or(is_new_value) AS any_new,
        min(raw) < max(raw) OR min(bad) < max(bad) AS differ
    FROM rivals
    GROUP BY channel_id, ts
)
