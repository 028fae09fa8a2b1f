SELECT
    sector, first_day, last_day,
    round(start_m3_day, 1) AS start_m3_day,
    round(end_m3_day, 1) AS end_m3_day
FROM nrr_stretches
WHERE method = 'night_flows' AND sector IN $sectors AND last_day >= $first_day
ORDER BY sector, stretch
