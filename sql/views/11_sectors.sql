CREATE VIEW sectors AS
SELECT sector, position, connections, mains_km, population, pressure_m, zone
FROM internal.sectors;

COMMENT ON VIEW sectors IS 'One row a sector, from sectors.csv.';
