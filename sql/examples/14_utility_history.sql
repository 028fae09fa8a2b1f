-- How have the utility's losses moved against its ELL, month by month?
-- `nightflow backfill` fills in past months. Compare only months with the same number of sectors.
SELECT
    as_of,
    count(*) AS sectors,
    round(sum(carl_m3)) AS carl_m3,
    round(sum(ell_m3)) AS ell_m3,
    round(sum(carl_m3) / sum(uarl_m3), 2) AS ili
FROM ell_history
WHERE carl_m3 IS NOT NULL AND ell_m3 IS NOT NULL AND uarl_m3 > 0
    AND NOT list_contains(cautions, 'not_plausible')
GROUP BY as_of
QUALIFY as_of = max(as_of) OVER (PARTITION BY date_trunc('month', as_of))
ORDER BY as_of;
