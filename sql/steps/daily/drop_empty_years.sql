-- Removes each run of more than $2 days with no known flow at all, in the sectors of $1.
DELETE FROM internal.daily AS d USING (
    SELECT sector, min(day) AS first_day, max(day) AS last_day
    FROM (
        SELECT sector, day, day - (row_number() OVER (PARTITION BY sector ORDER BY day))::INTEGER AS run
        FROM internal.daily
        WHERE status = 'missing_data' AND missing_minutes = day_h * 60
            AND sector IN (SELECT unnest($1::VARCHAR[]))
    )
    GROUP BY sector, run
    HAVING count(*) > $2
) AS empty
WHERE d.sector = empty.sector AND d.day BETWEEN empty.first_day AND empty.last_day
