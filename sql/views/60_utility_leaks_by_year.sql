CREATE VIEW utility_leaks_by_year AS
SELECT
    year,
    sum(mains_bursts)::INTEGER AS mains_bursts,
    sum(service_bursts)::INTEGER AS service_bursts,
    sum(bursts)::INTEGER AS bursts,
    sum(mains_found)::INTEGER AS mains_found,
    sum(service_found)::INTEGER AS service_found,
    sum(found)::INTEGER AS found,
    sum(mains_repaired)::INTEGER AS mains_repaired,
    sum(service_repaired)::INTEGER AS service_repaired,
    sum(repaired)::INTEGER AS repaired,
    sum(surveyed_km) AS surveyed_km,
    sum(found) FILTER (surveyed_km > 0) / nullif(sum(surveyed_km), 0) AS found_per_km
FROM internal.leaks_by_year
GROUP BY year
ORDER BY year;
COMMENT ON VIEW utility_leaks_by_year IS 'Leaks reported, found and repaired in the whole utility: one row a year.';
