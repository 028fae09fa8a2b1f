-- What would five metres less pressure save in a year?
-- A first sift, by leakage = pressure ^ N1. `nightflow pressure-plan` checks what customers need.
SELECT
    sector,
    round(pressure_m, 1) AS pressure_m,
    round(n1, 2) AS n1,
    round(carl_m3) AS carl_m3,
    round(carl_m3 * (1 - pow(1 - 5 / pressure_m, n1))) AS saved_m3,
    round(saved_m3 * water_per_m3) AS saved_money
FROM ell
WHERE pressure_m > 5 AND carl_m3 > 0
ORDER BY saved_m3 DESC, sector;
