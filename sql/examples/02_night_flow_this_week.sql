-- Where is the night flow higher this week than in the four weeks before?
-- Medians of the usable nights, so that one odd night does not count. No nights gives NULL.
WITH nights AS (
    SELECT sector, mnf_m3h, (SELECT max(day) FROM daily) - day AS days_ago
    FROM daily
    WHERE status = 'ok'
),
levels AS (
    SELECT
        sector,
        count(*) FILTER (days_ago < 7) AS nights_this_week,
        median(mnf_m3h) FILTER (days_ago < 7) AS this_week_m3h,
        median(mnf_m3h) FILTER (days_ago BETWEEN 7 AND 34) AS before_m3h
    FROM nights
    GROUP BY sector
)
SELECT
    sector,
    nights_this_week,
    round(this_week_m3h, 2) AS this_week_m3h,
    round(before_m3h, 2) AS before_m3h,
    round(this_week_m3h - before_m3h, 2) AS rise_m3h
FROM levels
ORDER BY rise_m3h DESC NULLS LAST, sector;
