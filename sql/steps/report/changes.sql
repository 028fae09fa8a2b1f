-- The sectors whose action is not that of a week ago. With no change, one row without a sector.
WITH last_week AS (SELECT max(as_of) AS day FROM plan_history WHERE as_of <= $as_of - 7),
actions AS (
    SELECT sector, as_of, reason, if(status = 'open_burst', 'find_burst', action) AS action
    FROM plan_history
),
changed AS (
    SELECT sector, old.action AS before, new.action, new.reason, plan.rank
    FROM (FROM actions WHERE as_of = (FROM last_week)) AS old
    JOIN (FROM actions WHERE as_of = $as_of) AS new USING (sector)
    JOIN plan USING (sector)
    WHERE old.action IS DISTINCT FROM new.action
)
SELECT * FROM last_week LEFT JOIN changed ON true WHERE day IS NOT NULL ORDER BY rank
