-- The daily leakage of the logged and plausible sectors, week by week. A sector with no usable day in a week
-- counts at its nearest earlier level, or else its first, so that a gap never looks like a saving.
WITH weekly AS (
    SELECT sector, ($as_of - day) // 7 AS weeks_ago, avg(estimated_leak_m3) AS leak_m3
    FROM daily
    WHERE status = 'ok' AND day >= $first_day
        AND sector NOT IN (
            SELECT sector FROM internal.ell_history WHERE carl_m3 IS NOT NULL
            GROUP BY sector HAVING arg_max('not_plausible' IN cautions, as_of)
        )
    GROUP BY ALL
),
filled AS (
    SELECT
        sector, weeks_ago, leak_m3 IS NOT NULL AS is_measured,
        coalesce(
            last_value(leak_m3 IGNORE NULLS) OVER (PARTITION BY sector ORDER BY weeks_ago DESC),
            last_value(leak_m3 IGNORE NULLS) OVER (PARTITION BY sector ORDER BY weeks_ago)
        ) AS level_m3
    FROM (SELECT DISTINCT sector FROM weekly)
    CROSS JOIN (SELECT DISTINCT weeks_ago FROM weekly)
    LEFT JOIN weekly USING (sector, weeks_ago)
)
SELECT
    $as_of - (7 * weeks_ago)::INTEGER AS day,
    round(sum(level_m3), 1) AS leak_m3,
    CASE WHEN count(ell_m3) = count(*) THEN round(sum(ell_m3) / 365, 1) END AS ell_m3_day,
    count(*) FILTER (is_measured) AS sectors_measured,
    count(*) AS sectors
FROM filled
LEFT JOIN ell USING (sector)
GROUP BY weeks_ago
ORDER BY day
