SELECT
    sector, day, saved_m3_day,
    CASE WHEN logged THEN kind ELSE 'unlogged_repair' END AS repair_kind
FROM repairs
WHERE day >= $first_day
ORDER BY sector, day DESC
