-- Where does the night flow differ at weekends?
-- Leaks keep no calendar, so a difference is use: a factory's night shift, or night life.
WITH levels AS (
    SELECT
        sector,
        avg(mnf_m3h) FILTER (isodow(day) <= 5) AS weekday_m3h,
        avg(mnf_m3h) FILTER (isodow(day) >= 6) AS weekend_m3h
    FROM daily
    WHERE status = 'ok' AND day > (SELECT max(day) FROM daily) - 364
    GROUP BY sector
)
SELECT
    sector,
    round(weekday_m3h, 2) AS weekday_m3h,
    round(weekend_m3h, 2) AS weekend_m3h,
    round(weekend_m3h - weekday_m3h, 2) AS difference_m3h
FROM levels
ORDER BY abs(difference_m3h) DESC NULLS LAST, sector;
