SELECT
    sector,
    list(round(leakage_m3) ORDER BY survey_interval_years) AS leakage_m3,
    list(round(12 * survey_interval_years, 1) ORDER BY survey_interval_years) AS months,
    list(round(survey_money) ORDER BY survey_interval_years) AS survey_money,
    list(round(water_money) ORDER BY survey_interval_years) AS water_money,
    list(round(total_money) ORDER BY survey_interval_years) AS total_money,
    max(round(total_money)) FILTER (is_economic) AS economic_money
FROM cost_curve
WHERE sector IN $sectors
GROUP BY sector
