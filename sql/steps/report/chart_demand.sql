-- The hourly demand curve of each of a sector's last twelve months.
SELECT
    sector, month,
    list(hour ORDER BY hour) AS hours,
    list(round(inflow_m3h, 2) ORDER BY hour) AS inflow_m3h
FROM demand_curves
WHERE sector IN $sectors
GROUP BY sector, month
QUALIFY row_number() OVER (PARTITION BY sector ORDER BY month DESC) <= 12
ORDER BY sector, month
