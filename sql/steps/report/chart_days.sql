-- A sector's days as lists, one item a day from first_day. Left-out days are listed by position.
WITH days AS (
    SELECT
        d.sector, d.day,
        d.day - min(d.day) OVER (PARTITION BY d.sector) AS position,
        CASE WHEN d.status = 'ok' THEN round(d.mnf_m3h, 2) END AS mnf_m3h,
        CASE WHEN d.status = 'ok' THEN round(d.night_use_m3h, 2) END AS night_use_m3h,
        round(d.leak_m3, 1) AS leak_m3,
        round(d.estimated_leak_m3, 1) AS estimated_m3,
        round(f.corrected_m3 - coalesce(f.use_m3, 0), 1) AS adjusted_m3,
        CASE WHEN d.status = 'ok' THEN f.left_out ELSE d.status END AS left_out
    FROM daily AS d
    LEFT JOIN (FROM nrr_days WHERE method = 'night_flows' AND sector IN $sectors) AS f
        USING (sector, day)
    WHERE d.sector IN $sectors AND d.day >= $first_day
)
SELECT
    sector,
    min(day) AS first_day,
    $as_of - min(day) + 1 AS days_to_date,
    count(leak_m3) AS usable_days,
    list(mnf_m3h ORDER BY day) AS mnf_m3h,
    list(night_use_m3h ORDER BY day) AS night_use_m3h,
    list(leak_m3 ORDER BY day) AS leak_m3,
    list(estimated_m3 ORDER BY day) AS estimated_m3,
    list(adjusted_m3 ORDER BY day) AS adjusted_m3,
    coalesce(list((position, left_out) ORDER BY day) FILTER (left_out IS NOT NULL), []) AS left_out
FROM days
GROUP BY sector
