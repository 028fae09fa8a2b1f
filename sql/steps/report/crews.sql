SELECT *, survey_budget + ell_m3 * water_per_m3 AS total_money
FROM (
    SELECT
        c.sector, c.crew, c.used, c.km_per_day, c.cost_per_day, c.inspection_per_km,
        c.survey_budget, e.water_per_m3,
        12 * c.survey_interval_years AS survey_interval_months,
        CASE e.ell_method WHEN 'uarl' THEN c.ell_uarl_m3 ELSE c.ell_components_m3 END AS ell_m3
    FROM crews AS c
    JOIN ell AS e USING (sector)
)
ORDER BY sector, inspection_per_km, crew
