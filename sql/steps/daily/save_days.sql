INSERT INTO internal.daily BY NAME
SELECT * REPLACE (
    make_timestamptz(epoch_us(mnf_at)) AS mnf_at,
    nullif(flag, '') AS flag,
    nullif(night_use_source, '') AS night_use_source,
    nullif(pressure_source, '') AS pressure_source
)
FROM days
