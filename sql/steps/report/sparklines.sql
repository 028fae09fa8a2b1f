-- Each sector's mean night flow in the last 52 weeks, as a percentage of its highest week.
WITH weekly AS (
    SELECT sector, 51 - ($as_of - day) // 7 AS week, avg(mnf_m3h) AS mnf_m3h
    FROM daily
    WHERE status = 'ok' AND day > $as_of - 52 * 7
    GROUP BY ALL
),
highest AS (SELECT sector, max(abs(mnf_m3h)) AS highest_m3h FROM weekly GROUP BY sector)
SELECT sector, list((100 * mnf_m3h / nullif(highest_m3h, 0))::INTEGER ORDER BY week) AS percentages
FROM highest
CROSS JOIN range((SELECT min(week) FROM weekly), 52) AS weeks (week)
LEFT JOIN weekly USING (sector, week)
GROUP BY sector
