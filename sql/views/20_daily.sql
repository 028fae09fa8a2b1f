CREATE VIEW daily AS
SELECT
    d.*,
    CASE WHEN l.method = 'evidence' AND d.flag IS DISTINCT FROM 'overridden'
        THEN d.mnf_m3h - 24 * f.floor_m3h / d.ndf_h + l.steady_m3h
        WHEN d.status = 'ok' THEN d.night_use_m3h
    END AS estimated_use_m3h,
    CASE WHEN l.method = 'evidence' AND d.flag IS DISTINCT FROM 'overridden'
        THEN 24 * f.floor_m3h - l.steady_m3h * d.ndf_h
        ELSE d.leak_m3
    END AS estimated_leak_m3
FROM internal.daily AS d
LEFT JOIN internal.night_floors AS f USING (sector, day)
LEFT JOIN internal.losses AS l USING (sector);

COMMENT ON VIEW daily IS 'One row a sector and local day, from its first day with flow readings to its last.';
COMMENT ON COLUMN daily.estimated_use_m3h IS 'Use in the minimum night flow, by all the evidence.';
COMMENT ON COLUMN daily.estimated_leak_m3 IS 'The leak volume of the day, by all the evidence. leak_m3 is that of the textbook.';
