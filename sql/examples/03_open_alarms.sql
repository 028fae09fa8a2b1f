-- Which alarms are open, for how long, and what have they lost so far?
SELECT
    sector,
    kind,
    started_on,
    (SELECT max(day) FROM daily) - started_on + 1 AS days_running,
    round(flow_m3h, 1) AS flow_m3h,
    round(lost_m3) AS lost_m3,
    round(lost_money) AS lost_money
FROM alarms
WHERE cleared_on IS NULL
ORDER BY flow_m3h DESC, sector;
