-- How many of a sector's days were left out, or used with a remark, for each reason.
SELECT
    sector,
    nullif(status, 'ok') AS day_status,
    CASE WHEN status = 'ok' THEN flag END AS day_flag,
    count(*) AS count
FROM daily
WHERE day >= $first_day AND (status <> 'ok' OR flag IS NOT NULL)
GROUP BY ALL
ORDER BY sector, count DESC, day_status, day_flag
