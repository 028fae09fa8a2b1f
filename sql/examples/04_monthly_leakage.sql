-- How much did each sector leak in each month?
-- sum(leak_m3) would count an unusable day as no leakage. This scales the mean of the usable
-- days to the days of the month that the sector's readings span.
SELECT
    sector,
    date_trunc('month', day)::DATE AS month,
    count(*) AS days,
    count(leak_m3) AS usable_days,
    round(avg(leak_m3) * count(*)) AS leak_m3,
    round(
        100 * sum(leak_m3) FILTER (inflow_m3 IS NOT NULL)
        / nullif(sum(inflow_m3) FILTER (leak_m3 IS NOT NULL), 0), 1
    ) AS percent_of_inflow
FROM daily
GROUP BY ALL
ORDER BY sector, month;
