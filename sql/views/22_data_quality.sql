CREATE VIEW data_quality AS
WITH latest AS (SELECT max(last_day) AS as_of FROM channels)
SELECT
    s.sector,
    min(d.day) AS first_day,
    max(d.day) AS last_day,
    count(d.day) AS days,
    count(*) FILTER (d.status = 'ok') AS usable_days,
    count(*) FILTER (d.status = 'ok') / nullif(count(d.day), 0) AS usable_share,
    count(*) FILTER (d.status = 'ok' AND d.day > latest.as_of - 30)
        / least(30, any_value(latest.as_of) - min(d.day) + 1) AS usable_share_30_days,
    max(d.day) FILTER (d.status = 'ok') AS last_usable_day,
    count(*) FILTER (d.status IN ('missing_data', 'coarse_data')) AS missing_days,
    count(*) FILTER (d.status IN ('stuck', 'bad_readings', 'negative_inflow')) AS faulty_days,
    count(*) FILTER (d.status IN ('supply_cut', 'refilling', 'intermittent_supply')) AS cut_days,
    count(*) FILTER (d.status = 'excluded') AS excluded_days
FROM internal.sectors AS s
LEFT JOIN internal.daily AS d USING (sector)
CROSS JOIN latest
GROUP BY s.sector;

COMMENT ON VIEW data_quality IS 'One row a sector: how many of its days can be used, and why the others cannot.';
COMMENT ON COLUMN data_quality.first_day IS 'Its first day with flow readings.';
COMMENT ON COLUMN data_quality.last_day IS 'Its last day with flow readings.';
COMMENT ON COLUMN data_quality.days IS 'The days from the first to the last.';
COMMENT ON COLUMN data_quality.usable_days IS 'Those with the status ok.';
COMMENT ON COLUMN data_quality.usable_share IS 'Their share, 0 to 1.';
COMMENT ON COLUMN data_quality.usable_share_30_days IS 'The usable share of the last 30 days of the utility, 0 to 1.';
COMMENT ON COLUMN data_quality.last_usable_day IS 'Its last day with the status ok.';
COMMENT ON COLUMN data_quality.missing_days IS 'Days lost to gaps, or to readings too far apart.';
COMMENT ON COLUMN data_quality.faulty_days IS 'Days lost to a stuck meter, flagged readings or a negative inflow.';
COMMENT ON COLUMN data_quality.cut_days IS 'Days lost to supply cuts, and to refilling after them.';
COMMENT ON COLUMN data_quality.excluded_days IS 'Days that events.csv or a field test leaves out.';
