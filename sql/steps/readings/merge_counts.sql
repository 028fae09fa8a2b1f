-- After a merge: the instants that are new, and those where a new value met a different one.
SELECT count(*) FILTER (all_new), count(*) FILTER (any_new AND values > 1)
FROM (
    SELECT bool_and(is_new) AS all_new, bool_or(is_new) AS any_new, count(*) AS values
    FROM rivals
    GROUP BY channel_id, ts
)
