-- How long do bursts run before they are noticed, and before they end?
-- Bursts that are still open, or that became the new normal, have no end and are left out.
SELECT
    year(started_on) AS year,
    count(*) AS bursts,
    median(raised_on - started_on) AS median_days_to_alarm,
    median(cleared_on - started_on) AS median_days_to_end,
    max(cleared_on - started_on) AS longest_days,
    round(sum(lost_m3)) AS lost_m3
FROM alarms
WHERE kind = 'burst' AND cleared_by IN ('flow_returned', 'repair')
GROUP BY ALL
ORDER BY year;
