-- When each minimum night flow of the last week began, on the utility's clock.
SELECT sector, strftime(mnf_at, '%Y-%m-%dT%H:%M') AS start
FROM daily
WHERE sector IN $sectors AND day > $as_of - 7 AND mnf_at IS NOT NULL
ORDER BY sector, day
