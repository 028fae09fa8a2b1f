-- The parameter lists the names of the flags from 1 up. No flag is 0, which finds no name.
INSERT INTO internal.reading_checks
SELECT channel_id, make_timestamptz(ts_s * 1000000), (?::VARCHAR[])[flag], flow_m3h FROM checks
