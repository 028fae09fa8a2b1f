CREATE VIEW zones AS
WITH members AS (
    SELECT sector, array_to_string(parts[:n], '/') AS zone
    FROM (SELECT sector, string_split(zone, '/') AS parts, unnest(range(1, len(parts) + 1)) AS n FROM internal.sectors)
)
SELECT
    members.zone,
    count(*)::INTEGER AS sectors,
    sum(connections)::INTEGER AS connections,
    sum(mains_km) AS mains_km,
    sum(e.carl_m3) AS carl_m3,
    sum(e.carl_low_m3) AS carl_low_m3,
    sum(e.carl_high_m3) AS carl_high_m3,
    sum(e.ell_m3) AS ell_m3,
    sum(e.carl_m3) FILTER (ili IS NOT NULL) / sum(uarl_m3) FILTER (ili IS NOT NULL) AS ili,
    sum(by_surveys_m3) AS by_surveys_m3,
    sum(by_other_means_m3) AS by_other_means_m3,
    sum(survey_finds_m3h) AS survey_finds_m3h,
    (count(*) - count(e.sector))::INTEGER AS sectors_not_plausible
FROM members
JOIN internal.sectors USING (sector)
JOIN plan USING (sector)
LEFT JOIN ell AS e ON e.sector = members.sector AND NOT list_contains(e.cautions, 'not_plausible')
GROUP BY members.zone
ORDER BY members.zone;

COMMENT ON VIEW zones IS 'The sums of each zone over the sectors that have each figure. A sector of North/Hill counts in North too.';
COMMENT ON COLUMN zones.sectors IS 'How many sectors it has.';
COMMENT ON COLUMN zones.sectors_not_plausible IS 'How many of them have losses that are not plausible. Their losses and ELL are left out.';
