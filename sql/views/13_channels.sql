CREATE VIEW channels AS
WITH spans AS (
    SELECT
        c.channel, r.sector, r.role, c.kind, c.unit, c.first_ts, c.last_ts, u.silent_days, r.valid_to,
        timezone(u.timezone, c.last_ts)::DATE AS last_day
    FROM internal.channels AS c
    JOIN internal.channel_roles AS r USING (channel_id)
    CROSS JOIN internal.utility AS u
)
SELECT
    channel, sector, role, kind, unit, first_ts, last_ts, last_day,
    latest - last_day AS days_silent,
    coalesce(latest - last_day >= silent_days, true)
        AND role <> 'customers' AND coalesce(valid_to >= latest, true) AS is_silent
FROM spans
CROSS JOIN (SELECT max(last_day) FILTER (role <> 'customers') AS latest FROM spans);

COMMENT ON VIEW channels IS 'One row for each row of channels.csv, with the span of its readings.';
COMMENT ON COLUMN channels.last_day IS 'The local day of its last reading.';
COMMENT ON COLUMN channels.days_silent IS 'Days from its last reading to the last one of any channel; NULL if it has none.';
COMMENT ON COLUMN channels.is_silent IS 'True if it has no readings, or lags the others by quality.silent_days or more.';
