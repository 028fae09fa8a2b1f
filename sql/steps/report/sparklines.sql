-- Each sector's mean leakage in the last 52 weeks, as a percentage of its highest week.
WITH weekly AS (
    SELECT sector, 51 - ($as_of - day) // 7 AS week, avg(estimated_leak_m3) AS leak_m3
    FROM daily
    WHERE status = 'ok' AND day > $as_of - 52 * 7
    GROUP BY ALL
),
highest AS (SELECT sector, max(abs(leak_m3)) AS highest_m3 FROM weekly GROUP BY sector)
SELECT sector, list((100 * leak_m3 / nullif(highest_m3, 0))::INTEGER ORDER BY week) AS percentages
FROM highest
CROSS JOIN range(52) AS weeks (week)
LEFT JOIN weekly USING (sector, week)
GROUP BY sector
