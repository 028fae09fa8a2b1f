-- Is leakage lower than a year ago?
-- The last 13 weeks against the same weeks a year before, so that the season does not count.
WITH days AS (
    SELECT sector, leak_m3, (SELECT max(day) FROM daily) - day AS days_ago
    FROM daily
),
means AS (
    SELECT
        sector,
        avg(leak_m3) FILTER (days_ago < 91) AS now_m3_day,
        avg(leak_m3) FILTER (days_ago BETWEEN 364 AND 454) AS year_ago_m3_day
    FROM days
    GROUP BY sector
)
SELECT
    sector,
    round(year_ago_m3_day, 1) AS year_ago_m3_day,
    round(now_m3_day, 1) AS now_m3_day,
    round(now_m3_day - year_ago_m3_day, 1) AS change_m3_day
FROM means
ORDER BY change_m3_day DESC NULLS LAST, sector;
