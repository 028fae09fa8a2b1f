-- One row a sector and parameter. A sector with no burst counts has the parts of its ELL by UARL.
SELECT
    sector, parameter,
    list(value ORDER BY value) AS settings,
    list(round(unreported_m3) ORDER BY value) AS unreported_m3,
    list(round(reported_m3) ORDER BY value) AS reported_m3,
    list(round(background_m3) ORDER BY value) AS background_m3,
    list(round(uarl_m3) ORDER BY value) AS uarl_m3,
    list(round(level_m3) ORDER BY value) AS ell_m3
FROM (
    SELECT
        s.*,
        CASE e.ell_method WHEN 'uarl' THEN s.ell_uarl_m3 ELSE s.ell_components_m3 END AS level_m3
    FROM sensitivity AS s
    JOIN ell AS e USING (sector)
)
WHERE level_m3 IS NOT NULL
GROUP BY sector, parameter
ORDER BY sector, parameter
